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
	parties   ladder.RangeCursor
	positions []uint64
	lost      []uint64 // rows that only the samples can locate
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
			x.Ladder.SAOfRanges(&l.parties, ranges, l.positions)
		} else {
			for i := range l.positions {
				l.positions[i] = ladder.Lost
			}
		}
		l.findLost(ranges)
	})
}

func (l *RangeLocator) findLost(ranges []psi.Range) {
	l.lost = l.lost[:0]
	rest := l.positions
	for _, r := range ranges {
		for i, position := range rest[:r.Len()] {
			if position == ladder.Lost {
				l.lost = append(l.lost, r.Lo+uint64(i))
			}
		}
		rest = rest[r.Len():]
	}
	l.source.Samples.SA(&l.cursor.Chaser, l.lost)
	for i, found := 0, l.lost; len(found) > 0; i++ {
		if l.positions[i] == ladder.Lost {
			l.positions[i], found = found[0], found[1:]
		}
	}
}
