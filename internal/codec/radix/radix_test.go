package radix

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/testkit/kernels"
)

func TestASorterAgreesWithPlainSorting(t *testing.T) {
	kernels.Each(t, []kernels.Set{kernels.Go, kernels.AVX2}, checkSorter)
}

func checkSorter(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	sorter := NewSorter(t.Context(), 10_000)
	for _, size := range []int{0, 5, 33, 900, 5000, 40_000} {
		for _, low := range []uint{16, 28, 41} {
			for _, keyBits := range []uint{0, 3, 20, 36} {
				words := make([]uint64, size)
				for i := range words {
					words[i] = r.Uint64()>>(64-keyBits)<<low | uint64(i)
				}
				want := slices.Sorted(slices.Values(words))
				sorter.Sort(words, low)
				if !slices.Equal(words, want) {
					t.Fatalf("%d words with %d key bits above %d are out of order", size, keyBits, low)
				}
			}
		}
	}
}

func TestPairsAreSortedStably(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 4))
	for _, keyBits := range []int{0, 1, 12, 13, 40, 64} {
		pairs := make([]Pair, 3000)
		for i := range pairs {
			pairs[i] = Pair{r.Uint64() >> (64 - keyBits), uint64(i)}
		}
		want := slices.SortedStableFunc(slices.Values(pairs), func(a, b Pair) int { return cmp.Compare(a.Key, b.Key) })
		if got, _ := SortPairs(pairs, make([]Pair, len(pairs)), keyBits); !slices.Equal(got, want) {
			t.Errorf("keys of %d bits are out of order", keyBits)
		}
	}
}
