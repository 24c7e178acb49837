package psi

import "math/bits"

// Heads sets bit i of a zeroed bitmap wherever row lo+i, below hi, starts a run of the BWT.
// Each marker is a run of its own, and so is each copy of the symbol lone.
func (v *Vector) Heads(bitmap []uint64, lo, hi uint64, lone uint16) {
	var list [narrowRuns]run
	for symbol := range uint16(v.Symbols()) {
		m := headSetter{bitmap: bitmap, lo: lo, hi: hi, everyRow: symbol == 0 || symbol == lone, end: MaxRows}
		// The row before lo says whether lo goes on with a run.
		for b := range v.blocksOver(symbol, max(lo, 1)-1, hi) {
			if b.kind() != kindBitmap {
				for _, r := range b.runs(&list) {
					m.add(r.start, r.end)
				}
				continue
			}
			for i, word := range b[2:] {
				for first := b.position() + 64*uint64(i); word != 0; word &= word - 1 {
					row := first + uint64(bits.TrailingZeros64(word))
					m.add(row, row+1)
				}
			}
		}
	}
}

// headSetter takes the rows of one symbol in rising order. A run may come in several pieces.
type headSetter struct {
	bitmap   []uint64
	lo, hi   uint64
	everyRow bool
	end      uint64 // of the piece before
}

func (m *headSetter) add(start, end uint64) {
	switch {
	case start == end:
		return
	case m.everyRow:
		for row := max(start, m.lo); row < min(end, m.hi); row++ {
			m.mark(row)
		}
	case start != m.end && m.lo <= start && start < m.hi:
		m.mark(start)
	}
	m.end = end
}

func (m *headSetter) mark(row uint64) { m.bitmap[(row-m.lo)/64] |= 1 << ((row - m.lo) % 64) }
