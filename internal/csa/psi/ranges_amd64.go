package psi

//go:noescape
func rankRangesAVX2(v *Vector, symbols []uint16, ranges []Range, missed *misses) int
