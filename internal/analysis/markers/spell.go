package markers

import (
	"context"
	"slices"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// partLetters is the most that are read after one lookup.
	partLetters = 1024
	// roundParts is how many parts are read between two pauses of the threads.
	roundParts = 64 * psi.Batch
	// spellerBytes bounds what a speller holds besides a stretch and a k-mer, and partReaderBytes what each thread does.
	spellerBytes    = 2 * 48 * roundParts
	partReaderBytes = psi.Batch*partLetters + arrays.CursorMemory
)

// part is the letters [from, to) of a stretch.
type part struct {
	stretch
	from, to uint64
}

// speller reads stretches on all threads, and passes them on in order. Most are short,
// so each is found by a lookup, where package letters would walk from an anchor.
type speller struct {
	*search
	visit func(Marker) error

	parts  []part
	blocks [][]byte // by worker: partLetters for each part of a task
	// letters is those of the stretch in hand, and kmer a copy of one of its k-mers, which visit may overwrite.
	letters, kmer []byte
}

// newSpeller returns one for stretches of up to so many letters. The caller defers close.
func newSpeller(s *search, longest uint64, visit func(Marker) error) (*speller, error) {
	letters, err := mem.AllocSparse[byte](int(longest))
	return &speller{search: s, visit: visit, blocks: make([][]byte, s.env.Threads), letters: letters}, err
}

func (s *speller) close() { mem.Free(s.letters) }

// spell passes on some stretches.
func (s *speller) spell(ctx context.Context, stretches []stretch) error {
	for _, one := range stretches {
		length := one.kmers + s.K - 1
		r := &s.owners.records[s.owners.of(one.position)]
		if r.group != In || one.kmers > r.letters() || one.position+length > r.start+r.letters() {
			return errLopsided
		}
		for from := uint64(0); from < length; from += partLetters {
			s.parts = append(s.parts, part{one, from, min(from+partLetters, length)})
			if len(s.parts) < roundParts {
				continue
			}
			if err := s.flush(ctx); err != nil {
				return err
			}
		}
	}
	return s.flush(ctx)
}

func (s *speller) flush(ctx context.Context) error {
	tasks := slices.Collect(slices.Chunk(s.parts, psi.Batch))
	s.parts = s.parts[:0]
	return par.Ordered(ctx, s.env.Threads, len(tasks), func(worker, i int) error {
		if s.blocks[worker] == nil {
			s.blocks[worker] = make([]byte, psi.Batch*partLetters)
		}
		return s.read(s.blocks[worker], tasks[i])
	}, func(worker, i int) error { return s.assemble(s.blocks[worker], tasks[i]) })
}

// read fills a block with the letters of up to psi.Batch parts.
func (s *speller) read(block []byte, parts []part) error {
	var rows [psi.Batch]uint64
	var slots [psi.Batch]int
	for i, p := range parts {
		rows[i], slots[i] = p.position+p.from, i
	}
	if err := s.source.Lookup(arrays.ISA, rows[:len(parts)]); err != nil {
		return err
	}
	return s.source.Guard(func() {
		var symbols, unused [psi.Batch]uint16
		for step, live := uint64(0), len(parts); live > 0; step++ {
			s.source.CSA.BWT.Psi(rows[:live], rows[:], symbols[:], unused[:])
			kept := 0
			for lane, slot := range slots[:live] {
				block[slot*partLetters+int(step)] = alphabet.DNA.Letter(byte(symbols[lane] - firstBase))
				rows[kept], slots[kept] = rows[lane], slot
				if p := &parts[slot]; p.from+step+1 < p.to {
					kept++
				}
			}
			live = kept
		}
	})
}

// assemble passes on the stretches that some parts complete.
func (s *speller) assemble(block []byte, parts []part) error {
	for i, p := range parts {
		copy(s.letters[p.from:p.to], block[i*partLetters:])
		if p.to < p.kmers+s.K-1 {
			continue
		}
		number := s.owners.of(p.position)
		m := Marker{
			Record: number, From: p.position - s.owners.records[number].start,
			In: uint64(p.in), Out: uint64(p.out), Letters: s.letters[:p.to:p.to],
		}
		if err := s.deliver(m); err != nil {
			return err
		}
	}
	return nil
}

var complements = [256]byte{'A': 'T', 'C': 'G', 'G': 'C', 'T': 'A'}

// deliver passes on a stretch, or each of its k-mers as the lesser of its strands.
func (s *speller) deliver(m Marker) error {
	if !s.Kmers {
		return s.visit(m)
	}
	for rest := m.Letters; uint64(len(rest)) >= s.K; rest, m.From = rest[1:], m.From+1 {
		kmer := rest[:s.K]
		if m.Reverse = mirrorIsLess(kmer); m.Reverse {
			s.kmer = s.kmer[:0]
			for _, letter := range slices.Backward(kmer) {
				s.kmer = append(s.kmer, complements[letter])
			}
		} else {
			s.kmer = append(s.kmer[:0], kmer...)
		}
		m.Letters = s.kmer
		if err := s.visit(m); err != nil {
			return err
		}
	}
	return nil
}

func mirrorIsLess(kmer []byte) bool {
	for i, letter := range kmer {
		if mirrored := complements[kmer[len(kmer)-1-i]]; mirrored != letter {
			return mirrored < letter
		}
	}
	return false
}
