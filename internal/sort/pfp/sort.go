package pfp

import (
	"context"

	"github.com/slcp/slcp/internal/sort/sais"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// Put takes a window of the BWT, and the offsets in it of the end markers.
type Put = func(worker, window int, bwt []byte, markers []uint32) error

// A phrase is an entry of the dictionary, in order of reversals.
type phrase struct {
	shared   int    // length of the suffix it has in common with the one before, or -1
	list     uint32 // where its occurrences start
	last     byte   // the last code that it owns, unless it is final
	anchored bool   // it leads a group that holds an anchor
}

// A sorter holds what a Parse turns into.
type sorter struct {
	*Parse
	text       *sais.Text
	entries    []phrase // and one more
	firstFinal int
	named      []int32 // the entry of each phrase, in lexicographic order

	// An occurrence is the row of the parse suffix that follows it, times two, plus
	// one if it starts a sequence.
	lists  []uint32
	before []byte // by that row, the code before the occurrence

	marks []mark
	rows  []uint64 // of the anchors
}

// Sort passes each window of the BWT to put, and returns the rows of the anchors.
// It can be called once. Progress gets at most Symbols in all.
func (p *Parse) Sort(ctx context.Context, put Put, progress func(symbols int64)) ([]uint64, error) {
	s := &sorter{Parse: p}
	defer s.free()
	if err := s.renumber(ctx); err != nil {
		return nil, err
	}
	progress(int64(p.symbols / 8))
	s.rows = make([]uint64, p.anchors)
	finish := sortAndWrite[int32]
	if p.letters >= wideFrom {
		finish = sortAndWrite[int64]
	}
	if err := finish(ctx, s, put, progress); err != nil {
		return nil, err
	}
	return s.rows, nil
}

func (s *sorter) free() {
	if s.text != nil {
		s.text.Close()
	}
	release(&s.entries)
	release(&s.named)
	release(&s.lists)
	release(&s.before)
	release(&s.marks)
	s.Close()
}

func sortAndWrite[I sais.Index](ctx context.Context, s *sorter, put Put, progress func(symbols int64)) error {
	sa, err := mem.Alloc[I](s.letters)
	if err != nil {
		return err
	}
	defer mem.Free(sa)
	// The parse is sorted by one thread, so the others start on the dictionary if it fits.
	together := 1
	if s.Memory() == s.memory(&s.src, true) {
		together = min(s.src.Threads, 2)
	}
	s.text.SetThreads(s.src.Threads - 1)
	err = par.For(ctx, together, 2, func(_, task int) error {
		if task == 0 {
			defer s.text.SetThreads(s.src.Threads)
			return s.listOccurrences(ctx)
		}
		scale := float64(s.symbols/2) / float64(s.letters)
		return sais.SuffixArray(ctx, s.text, sa, func(letters int64) { progress(int64(scale * float64(letters))) })
	})
	if err != nil {
		return err
	}
	g := groups[I]{sorter: s, tokens: sa}
	defer release(&g.sections)
	if err := g.collect(ctx); err != nil {
		return err
	}
	return g.write(ctx, put, progress)
}
