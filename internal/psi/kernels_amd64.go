package psi

//go:noescape
func selectAVX2(v *Vector, rows, next []uint64, symbols, before []uint16, missed *misses) int

//go:noescape
func rankAVX2(v *Vector, symbols []uint16, rows []uint64, missed *misses) int

//go:noescape
func matchAVX2(bitmap []uint64, codes []byte, code byte)

//go:noescape
func interleaveBMI2(dst, mask, a, b []uint64)
