package succinct

import (
	"math/rand/v2"
	"testing"
)

func TestPackedMatchesSlice(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for width := range uint(65) {
		for _, count := range []int{0, 1, 63, 64, 65, 200} {
			values := make([]uint64, count)
			for i := range values {
				values[i] = r.Uint64()
			}
			p := Packed{AppendPacked([]uint64{9}, values, width)[1:], width}
			if want := (count*int(width) + 63) / 64; len(p.Words) != want {
				t.Fatalf("%d values of %d bits took %d words, want %d", count, width, len(p.Words), want)
			}
			for i, v := range values {
				if got := p.At(uint64(i)); got != v&Mask(width) {
					t.Fatalf("width %d: At(%d) = %d, want %d", width, i, got, v&Mask(width))
				}
			}
		}
	}
}

func TestSelectMatchesScan(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 7))
	for range 200 {
		words := []uint64{r.Uint64(), 0, Missing, r.Uint64() & r.Uint64() & r.Uint64(), 0}
		from, k := r.Uint64N(130), uint64(0)
		for pos := from; pos < 256; pos++ {
			if words[pos/64]>>(pos%64)&1 == 0 {
				continue
			}
			if got := Select(words, from, k); got != pos-from {
				t.Fatalf("Select(%x, %d, %d) = %d, want %d", words, from, k, got, pos-from)
			}
			k++
		}
	}
}
