//go:build !amd64

package psi

// machine.AVX2 is false here; these only give the names something to refer to.

func selectAVX2(v *Vector, rows, next []uint64, symbols, before []uint16, missed *misses, _ bool) int {
	return selectGo(v, rows, next, symbols, before, missed)
}

func selectAVX512(v *Vector, rows, next []uint64, symbols, before []uint16, missed *misses) int {
	return selectGo(v, rows, next, symbols, before, missed)
}

func rankAVX2(v *Vector, symbols []uint16, rows []uint64, missed *misses) int {
	return rankGo(v, symbols, rows, missed)
}

func rankAVX512(v *Vector, symbols []uint16, rows []uint64, missed *misses) int {
	return rankGo(v, symbols, rows, missed)
}

func matchAVX2(bitmap []uint64, codes []byte, code byte) { matchGo(bitmap, codes, code) }

func interleaveBMI2(dst, mask, a, b []uint64) { interleaveGo(dst, mask, a, b) }
