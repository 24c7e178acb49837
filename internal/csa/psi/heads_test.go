package psi

import (
	"math/rand/v2"
	"testing"
)

func TestHeads(t *testing.T) {
	const n, lone = 20_000, testSymbols - 1
	r := rand.New(rand.NewPCG(1, 15))
	for _, lengthBits := range []int{0, 2, 6, 12} {
		bwt := runsOf(r, n, func() int { return r.IntN(lengthBits + 1) })
		v := build(t, bwt, 8)
		for lo, hi := 0, 0; lo < n; lo = hi {
			hi = min(lo+1+r.IntN(700), n)
			bitmap := make([]uint64, (hi-lo+63)/64)
			v.Heads(bitmap, uint64(lo), uint64(hi), lone)
			for i := range 64 * len(bitmap) {
				row := lo + i
				want := row < hi && (bwt[row] == 0 || bwt[row] == lone || bwt[row] != bwt[row-1])
				if got := bitmap[i/64]>>(i%64)&1 != 0; got != want {
					t.Fatalf("runs of %d bits, row %d of [%d, %d): got %v", lengthBits, row, lo, hi, got)
				}
			}
		}
	}
}
