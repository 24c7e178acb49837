package anchor

import "sort"

// Layout is a Table without rows, for a text that has yet to be sorted.
type Layout struct {
	starts, firsts []uint64 // the position and the piece where each sequence starts, and then the ends
	shift          uint
}

// NewLayout returns the layout of sequences with these lengths.
func NewLayout(lengths []int64, anchorShift uint) *Layout {
	l := &Layout{make([]uint64, len(lengths)+1), make([]uint64, len(lengths)+1), anchorShift}
	for i, length := range lengths {
		l.starts[i+1] = l.starts[i] + uint64(length) + 1
		l.firsts[i+1] = l.firsts[i] + Count(length, anchorShift)
	}
	return l
}

// Start is as for a Table.
func (l *Layout) Start(sequence uint64) uint64 { return l.starts[sequence] }

// Length is as for a Table.
func (l *Layout) Length(sequence uint64) uint64 { return l.starts[sequence+1] - l.starts[sequence] - 1 }

// Len is as for a Table.
func (l *Layout) Len() uint64 { return l.firsts[len(l.firsts)-1] }

// Piece is as for a Table.
func (l *Layout) Piece(k uint64) Piece {
	sequence := lastAtMost(l.firsts, k)
	return cut(sequence, l.Start(sequence), l.Length(sequence), k-l.firsts[sequence], l.shift)
}

// Number returns that of the piece that holds a text position, or whose marker is there.
func (l *Layout) Number(position uint64) uint64 {
	sequence := lastAtMost(l.starts, position)
	return l.firsts[sequence] + (position-l.starts[sequence])>>l.shift
}

func lastAtMost(rising []uint64, value uint64) uint64 {
	return uint64(sort.Search(len(rising), func(i int) bool { return rising[i] > value }) - 1)
}
