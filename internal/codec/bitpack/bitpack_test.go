package bitpack

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/slcp/slcp/internal/testkit/kernels"
)

func TestPackingKeepsEverySymbol(t *testing.T) {
	kernels.Each(t, []kernels.Set{kernels.Go, kernels.PDEP}, checkPacking)
}

func checkPacking(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 13))
	for _, sigma := range []int{1, 2, 5, 9, 27, 63, 127, 128, 256} {
		codes, width := make([]byte, Group*(1+r.IntN(20))), uint(bits.Len(uint(sigma)))
		want := make([]uint64, len(codes))
		for i := range codes {
			want[i] = 1 + r.Uint64N(uint64(sigma))
			if width < 8 && r.IntN(9) == 0 {
				want[i] = 0
			}
			codes[i] = byte(want[i] - 1)
		}
		words := make([]uint64, len(codes)*int(width)/64+1)
		Letters(words, codes, width)
		for i, symbol := range want {
			if got := At(words, uint(i)*width) >> (64 - width); got != symbol {
				t.Fatalf("of %d letters, symbol %d at %d became %d", sigma, symbol, i, got)
			}
		}
	}
}
