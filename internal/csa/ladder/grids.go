package ladder

import (
	"context"

	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/walk"
)

// LeastPeriod is the closest that wanted positions may lie for a survey to beat a walk.
const LeastPeriod = 8

// Grid asks for the rows of the positions First, First+Period and so on, as many as Rows has.
type Grid struct {
	First, Period uint64
	Rows          []uint64
}

// GridMemory is what a Surveyor holds for grids with that many rows in all.
func GridMemory(rows uint64) int64 { return 32 * int64(rows) }

// Survey walks the text [lo, hi), which holds the positions of the grids, and fills those.
func (s *Surveyor) Survey(ctx context.Context, text *anchor.Table, lo, hi uint64, grids ...Grid) error {
	s.wanted = s.wanted[:0]
	mergeGrids(grids, func(position uint64, _ *uint64) {
		if len(s.wanted) == 0 || s.wanted[len(s.wanted)-1] != position {
			s.wanted = append(s.wanted, position)
		}
	})
	s.rows = append(s.rows[:0], s.wanted...)
	s.wanted = append(s.wanted, hi) // which no trip passes
	s.lo, s.hi, s.lanes = lo, hi, walk.Split(s.lanes, text, lo, hi)
	if err := s.walk(ctx); err != nil {
		return err
	}
	i := 0
	mergeGrids(grids, func(position uint64, row *uint64) {
		if s.wanted[i] != position {
			i++
		}
		*row = s.rows[i]
	})
	return nil
}

// mergeGrids visits the positions of all grids in rising order.
func mergeGrids(grids []Grid, visit func(position uint64, row *uint64)) {
	left := append([]Grid(nil), grids...)
	for {
		var next *Grid
		for i := range left {
			if g := &left[i]; len(g.Rows) > 0 && (next == nil || g.First < next.First) {
				next = g
			}
		}
		if next == nil {
			return
		}
		visit(next.First, &next.Rows[0])
		next.First, next.Rows = next.First+next.Period, next.Rows[1:]
	}
}
