package pfp

import (
	"context"
	"errors"
	"math"

	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/weight"
)

const sampleRate = 16 // one distinct phrase in this many is remembered

// earlySymbols is the least text that proves a longer one repetitive.
const earlySymbols = 16 << 20

// Novelty estimates, from a sample of the phrases, the size of the dictionary as a share of the text.
// It reads, at a small part of the cost of sorting, until the share is below enough or the text ends.
// The share is infinite if even the sample does not fit.
func Novelty(ctx context.Context, src Source, enough float64) (share float64, err error) {
	src.Threads = max(src.Threads, 1)
	books := newOwner(src.Memory)
	defer books.close()
	sampled := progress{tell: src.Progress}
	defer sampled.takeBack()
	s := sample{reader: newReader(&src, books, size{}, nil)}
	s.seen, err = newTable(books, src.Threads)
	for err == nil {
		err = s.next(ctx)
		read := s.reader.offset
		sampled.reach(weight.Novelty.Of(uint64(read)))
		share = float64(s.novel) / float64(max(read, 1))
		if err == nil && (s.reader.ended || share < enough && read >= earlySymbols) {
			return share, nil
		}
	}
	if errors.Is(err, errFull) {
		err = nil
	}
	return math.Inf(1), err
}

// A sample is the distinct phrases with some hashes.
type sample struct {
	reader *reader
	seen   table
	novel  int // symbols of the dictionary that it stands for
}

// next reads a round. A phrase that crosses blocks counts as new, but for its homopolymers.
func (s *sample) next(ctx context.Context) error {
	blocks, err := s.reader.plan()
	if err != nil {
		return err
	}
	err = par.For(ctx, s.reader.src.Threads, len(blocks), func(worker, i int) error {
		if err := s.reader.scan(worker, blocks[i]); err != nil {
			return err
		}
		return choose(blocks[i].block)
	})
	for i := 0; i < len(blocks) && err == nil; i++ {
		err = s.add(blocks[i].block)
	}
	return err
}

// choose lists the spans of the sample as a block's misses.
func choose(b *block) (err error) {
	text, spans := b.text.packed(), b.spans.items
	for i := 1; i < len(spans) && err == nil; i++ {
		if hash := text.hash(int(spans[i].lo), spans[i].length()); hash%sampleRate == 0 {
			err = b.misses.push(miss{uint32(i), hash})
		}
	}
	return err
}

func (s *sample) add(b *block) error {
	s.addNew(b.text.packed(), b.tail, b.length)
	if len(b.spans.items) > 0 {
		s.addNew(b.text.packed(), 0, b.spans.items[0].length())
	}
	for _, m := range b.misses.items {
		if s.seen.guess(m.hash) == marker {
			s.novel += sampleRate * b.spans.items[m.span].length()
			if err := s.seen.add(m.hash); err != nil {
				return err
			}
		}
	}
	return nil
}

// addNew counts the symbols in [lo, hi) of a text.
func (s *sample) addNew(text packed, lo, hi int) {
	s.novel += hi - lo
	for h := range homopolymers(text, lo, hi) {
		s.novel -= h.length - longestPlainRun()
	}
}
