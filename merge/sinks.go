package merge

import (
	"context"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/extsort"
)

// cornerAids is what all rounds share to turn ranks into corners: moves where they fit, and otherwise fences.
type cornerAids struct {
	merger *merger
	moves  *moves
	fences *fences
	seen   *filter
	held   int64 // by the moves, out of the merger's allowance
}

// newCornerAids never returns nil. The caller defers free, even after an error.
func (m *merger) newCornerAids(ctx context.Context) (a *cornerAids, err error) {
	a = &cornerAids{merger: m}
	corners := m.small.Runs/4 + m.small.Text.Len()
	if shape := m.shapeOfMoves(); shape.bytes() <= m.env.Memory/8*7 {
		a.held = shape.bytes()
		m.env.Memory -= a.held
		a.moves, err = m.newMoves(ctx, shape)
	} else {
		corners += m.large.Runs + 2*m.large.Text.Len()
		a.fences, err = m.newFences(ctx)
	}
	if err == nil {
		a.seen, err = m.newFilter(corners, m.env.Memory/2)
	}
	return a, err
}

func (a *cornerAids) free() {
	a.merger.env.Memory += a.held
	if a.moves != nil {
		a.moves.free()
	}
	if a.fences != nil {
		a.fences.free()
	}
	if a.seen != nil {
		a.seen.free()
	}
}

// sink returns that of one worker.
func (a *cornerAids) sink(sorter *extsort.Sorter[uint64], worker int) sink {
	corners := cornerSink{merger: a.merger, seen: a.seen, sorter: sorter, worker: worker}
	if a.moves != nil {
		return &moveSink{cornerSink: corners, moves: a.moves}
	}
	return &fenceSink{cornerSink: corners, fences: a.fences}
}

// cornerSink passes one worker's corners to a sorter.
type cornerSink struct {
	*merger
	seen   *filter
	sorter *extsort.Sorter[uint64]
	worker int
}

func (s *cornerSink) exact(rows, ranks []uint64) error {
	var newRanks, newRows [walk.Lanes]uint64
	count := s.seen.sift(rows, ranks, &newRows, &newRanks)
	return s.sorter.Add(s.worker, newRanks[:count], newRows[:])
}

// fenceSink is a cornerSink that searches the CSA itself.
type fenceSink struct {
	cornerSink
	plainRanks
	fences *fences
}

func (s *fenceSink) flush() error { return nil }

// step finds the run that each row lands in by a step of Ψ back from the longer suffix,
// which reads the block that ranking it has just fetched.
func (s *fenceSink) step(rows []uint64, symbols []uint16, longer []uint64) error {
	var (
		ranks, at     [walk.Lanes]uint64
		found, before [walk.Lanes]uint16
	)
	copy(ranks[:], longer)
	s.large.BWT.RankAll(symbols, longer)
	last := s.large.Symbols - 1
	for i := range rows {
		at[i] = min(longer[i], last)
	}
	s.large.BWT.Psi(at[:len(rows)], at[:], found[:], before[:])
	for i := range rows {
		back := uint64(before[i])
		if at[i]^ranks[i]|uint64(found[i]^symbols[i]) != 0 {
			back = 0
		}
		at[i] = ranks[i] - back
	}
	s.fences.stop(at[:len(rows)], ranks[:])
	return s.exact(rows, at[:])
}
