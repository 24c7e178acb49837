package merge

import (
	"context"

	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/job"
)

// searcher is one worker of a ranker. It searches up to walk.Lanes pieces side by side.
type searcher struct {
	*ranker
	walker *walk.Walker
	pieces [walk.Lanes]anchor.Piece // by lane ID
}

// read walks the pieces forward, which leaves their rows and symbols in the walker.
func (s *searcher) read(batch []uint64) []walk.Lane {
	if s.walker == nil {
		s.walker = walk.New(s.small.BWT, 1<<s.small.Geometry.AnchorShift)
	}
	var lanes [walk.Lanes]walk.Lane
	for i, k := range batch {
		p := s.small.Text.Piece(k)
		s.pieces[i], lanes[i] = p, walk.Lane{Start: p.Start, Len: p.Len, Row: p.Row, ID: i}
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
			if k := batch[lane.ID]; !s.seeded[k] {
				b = s.bounds[k+1]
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
			s.bounds[k] = bounds{lo[i], hi[i] - lo[i]}
			if lo[i] < hi[i] && !s.pieces[lane.ID].First && !s.seeded[k-1] {
				next = append(next, k-1)
			}
		}
		batch = next
	}
	return ctx.Err()
}

// run searches pieces as they become ready, and emits the merged rows of their suffixes.
func (s *searcher) run(ctx context.Context, env job.Env, emit func(rows []uint64) error) error {
	defer s.locked(func() { s.broken = true }) // after an error or a panic, nobody may wait for this worker
	var ranks, merged [walk.Lanes]uint64
	for batch := s.take(env.Threads); batch != nil; batch = s.take(env.Threads) {
		lanes := s.read(batch)
		markers, symbols := merged[:0], uint64(0)
		for i, lane := range lanes {
			if p := s.pieces[lane.ID]; p.Last {
				ranks[i], markers = s.markerRank, append(markers, s.markerRank+p.Sequence)
			} else {
				ranks[i] = s.ranks[batch[lane.ID]+1]
			}
			symbols += lane.Len
		}
		if err := emit(markers); err != nil {
			return err
		}
		for symbols, rows := range s.backward {
			s.large.BWT.RankAll(symbols, ranks[:len(rows)])
			for i, row := range rows {
				merged[i] = row + ranks[i]
			}
			if err := emit(merged[:len(rows)]); err != nil {
				return err
			}
		}
		s.locked(func() {
			s.busy--
			for i, lane := range lanes {
				s.learn(batch[lane.ID], ranks[i], s.pieces[lane.ID].First)
			}
		})
		env.Advance(symbols + uint64(len(markers)))
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
