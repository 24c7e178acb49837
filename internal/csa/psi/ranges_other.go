//go:build !amd64

package psi

func rankRangesAVX2(v *Vector, symbols []uint16, ranges []Range, missed *misses) int {
	return rankRangesGo(v, symbols, ranges, missed)
}
