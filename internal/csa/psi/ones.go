package psi

import "math/bits"

// AppendOnes is Bits in time that follows the runs. It appends the ones of a symbol in [lo, hi),
// as offsets from lo. Neighbours may touch.
func (v *Vector) AppendOnes(dst []Ones, symbol uint16, lo, hi uint64) []Ones {
	add := func(start, end uint64) {
		if start, end := max(start, lo), min(end, hi); start < end {
			dst = append(dst, Ones{uint32(start - lo), uint32(end - lo)})
		}
	}
	var list [narrowRuns]run
	for b := range v.blocksOver(symbol, lo, hi) {
		if b.kind() != kindBitmap {
			for _, r := range b.runs(&list) {
				add(r.start, r.end)
			}
			continue
		}
		for i, word := range b[2:] {
			base := b.position() + 64*uint64(i)
			for word != 0 {
				carried := word + word&-word // to just past the lowest run
				add(base+uint64(bits.TrailingZeros64(word)), base+uint64(bits.TrailingZeros64(carried)))
				word &= carried
			}
		}
	}
	return dst
}

// RunsOver estimates the runs of BWT[lo, hi) from the blocks that hold them.
func (v *Vector) RunsOver(lo, hi uint64) (runs uint64) {
	for symbol := range uint16(v.Symbols()) {
		first, _ := v.findPosition(symbol, lo)
		last, _ := v.findPosition(symbol, hi)
		runs += (last - first) * narrowRuns
	}
	return runs
}

// SetOnes sets runs in a bitmap.
func SetOnes(bitmap []uint64, runs []Ones) {
	for _, r := range runs {
		setRange(bitmap, uint64(r.Start), uint64(r.End))
	}
}
