package merge

import (
	"context"
	"slices"

	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/csa/walk"
)

// searcher is one worker of a ranker. It searches up to walk.Lanes pieces side by side.
type searcher struct {
	*ranker
	sink   sink
	walker *walk.Walker
	batch  [walk.Lanes]anchor.Piece // by lane ID
}

// read walks the pieces forward, which leaves their rows and symbols in the walker.
func (s *searcher) read(batch []uint64) []walk.Lane {
	if s.walker == nil {
		s.walker = walk.New(s.small.BWT, 1<<s.small.Geometry.AnchorShift)
	}
	var lanes [walk.Lanes]walk.Lane
	for i, k := range batch {
		p := s.small.Text.Piece(k)
		s.batch[i], lanes[i] = p, walk.Lane{Start: p.Start, Len: p.Len, Row: p.Row, ID: i}
	}
	s.walker.Start(lanes[:len(batch)])
	s.walker.Next(0)
	return s.walker.Lanes
}

// backward yields the symbols and rows of each step that was read, from the last.
func (s *searcher) backward(yield func([]uint16, []uint64) bool) {
	w, active := s.walker, 0
	for step := w.To; step > 0; step-- {
		for active < len(w.Lanes) && w.Lanes[active].Len >= step {
			active++
		}
		cell := int(step-1) * walk.Stride
		if !yield(w.Symbols[cell:cell+active], w.Rows[cell:cell+active]) {
			return
		}
	}
}

// seed searches leftward from each of batch until its range is empty or the next seed.
func (s *searcher) seed(ctx context.Context, batch []uint64) error {
	var lo, hi [walk.Lanes]uint64
	for len(batch) > 0 && ctx.Err() == nil {
		lanes := s.read(batch)
		for i, lane := range lanes {
			b := bounds{0, s.large.Symbols}
			if k := batch[lane.ID]; !s.piece(k).seeded {
				b = s.piece(k + 1).bounds
			}
			lo[i], hi[i] = b.lo, b.lo+b.size
		}
		for symbols := range s.backward {
			s.large.BWT.RankAll(symbols, lo[:len(symbols)])
			s.large.BWT.RankAll(symbols, hi[:len(symbols)])
		}
		var next []uint64
		for i, lane := range lanes {
			k := batch[lane.ID]
			s.piece(k).bounds = bounds{lo[i], hi[i] - lo[i]}
			if lo[i] < hi[i] && !s.batch[lane.ID].First && k > s.first && !s.piece(k-1).seeded {
				next = append(next, k-1)
			}
		}
		batch = next
	}
	return ctx.Err()
}

// run searches pieces as they become ready. With emit it passes on their suffixes.
func (s *searcher) run(ctx context.Context, emit bool) error {
	defer s.locked(func() { s.broken = true }) // after an error or a panic, nobody may wait for this worker
	out := s.sink
	if !emit {
		out = nowhere{large: s.large.BWT}
	}
	var ranks [walk.Lanes]uint64
	for batch := s.take(); batch != nil; batch = s.take() {
		lanes := s.read(batch)
		symbols, err := s.search(batch, ranks[:len(lanes)], out)
		if err != nil {
			return err
		}
		s.locked(func() {
			s.busy--
			for i, lane := range lanes {
				s.learn(batch[lane.ID], ranks[i], s.batch[lane.ID].First)
			}
		})
		if emit {
			s.env.Advance(symbols)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// search finds the rank at the left end of each lane that was read, and counts the suffixes.
func (s *searcher) search(batch, ranks []uint64, out sink) (suffixes uint64, err error) {
	var markers []uint64
	for i, lane := range s.walker.Lanes {
		if p := s.batch[lane.ID]; p.Last {
			ranks[i], markers = s.markerRank, append(markers, p.Sequence)
		} else {
			ranks[i] = s.piece(batch[lane.ID] + 1).rank // set before this piece was queued
		}
		suffixes += lane.Len
	}
	if err := out.exact(markers, slices.Repeat([]uint64{s.markerRank}, len(markers))); err != nil {
		return 0, err
	}
	var ranked []uint64 // the rows of the step before
	out.enter(ranks)
	for symbols, rows := range s.backward {
		if err := out.step(ranked, symbols, ranks[:len(symbols)]); err != nil {
			return 0, err
		}
		ranked = rows
	}
	out.leave(ranks)
	if err := out.exact(ranked, ranks); err != nil { // the anchors
		return 0, err
	}
	return suffixes + uint64(len(markers)), out.flush()
}

// nowhere is a sink that keeps nothing.
type nowhere struct {
	plainRanks
	large *psi.Vector
}

func (nowhere) exact(_, _ []uint64) error { return nil }
func (nowhere) flush() error              { return nil }

func (n nowhere) step(_ []uint64, symbols []uint16, ranks []uint64) error {
	n.large.RankAll(symbols, ranks)
	return nil
}
