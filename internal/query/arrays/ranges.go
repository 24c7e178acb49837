package arrays

import (
	"slices"

	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/csa/psi"
)

// RangeLocator looks up SA for ranges of rows. With a ladder, the rows of a range share most of their steps.
// It belongs to one goroutine.
type RangeLocator struct {
	source    *Source
	cursor    Cursor
	positions []uint64
	rows      []uint64
}

// RangeLocatorMemory bounds what one holds that is given up to so many rows at a time.
func RangeLocatorMemory(rows int64) int64 {
	return CursorMemory + rows*(2*2*8+ladder.RangeCursorMemory)
}

// NewRangeLocator returns a RangeLocator.
func (s *Source) NewRangeLocator() *RangeLocator { return &RangeLocator{source: s} }

// Locate returns the text positions of the rows, one range after another. They are valid until the next call.
func (l *RangeLocator) Locate(ranges []psi.Range) ([]uint64, error) {
	rows := 0
	for _, r := range ranges {
		rows += int(r.Len())
	}
	l.positions = slices.Grow(l.positions[:0], rows)[:rows]
	return l.positions, l.source.Guard(func() {
		x := l.source.Index
		if takesLadder(x) {
			x.Ladder.SAOfRanges(&l.cursor.parties, ranges, l.positions)
			l.findLost(ranges)
			return
		}
		x.Samples.SA(&l.cursor.Chaser, appendRows(l.positions[:0], ranges))
	})
}

func (l *RangeLocator) findLost(ranges []psi.Range) {
	if !slices.Contains(l.positions, ladder.Lost) {
		return
	}
	l.rows = appendRows(l.rows[:0], ranges)
	replaceLost(l.positions, l.rows, func(lost []uint64) {
		for batch := range slices.Chunk(lost, ladder.ClimbLen) {
			l.cursor.saOffLadder(l.source.Index, batch)
		}
	})
}

func appendRows(dst []uint64, ranges []psi.Range) []uint64 {
	for _, r := range ranges {
		for row := r.Lo; row < r.Hi; row++ {
			dst = append(dst, row)
		}
	}
	return dst
}
