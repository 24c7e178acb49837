package psi

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/testkit/kernels"
)

func TestRankRangesAgreesWithCounting(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, most := range []int{1, 4, 7, 10, 13, 15, 19} {
		bwt := runsOf(r, 20_000+min(40<<most, 1<<20+999), func() int { return max(most-r.IntN(3)*r.IntN(most), 0) })
		v, n := build(t, bwt, uint(min(6+2*most, MaxWindowShift))), uint64(len(bwt))
		var places [testSymbols][]uint64
		edges := []uint64{0, n}
		for i, symbol := range bwt {
			places[symbol] = append(places[symbol], uint64(i))
			if i > 0 && bwt[i-1] != symbol {
				edges = append(edges, uint64(i-1), uint64(i), uint64(i+1))
			}
		}
		rank := func(symbol uint16, row uint64) uint64 {
			before, _ := slices.BinarySearch(places[symbol], row)
			return v.C(symbol) + uint64(before)
		}
		kernels.Each(t, kernels.All, func(t *testing.T) {
			for range 200 {
				size := r.IntN(Batch + 1)
				symbols, ranges, want := make([]uint16, size), make([]Range, size), make([]Range, size)
				for i := range ranges {
					end, width := []uint64{edges[r.IntN(len(edges))], r.Uint64N(n)}[r.IntN(2)], r.Uint64N(1<<r.IntN(most+6))
					symbols[i] = uint16(r.IntN(testSymbols))
					ranges[i] = []Range{{end, min(end+width, n)}, {end - min(width, end), end}}[r.IntN(2)]
					want[i] = Range{rank(symbols[i], ranges[i].Lo), rank(symbols[i], ranges[i].Hi)}
				}
				v.RankRanges(symbols, ranges)
				if !slices.Equal(ranges, want) {
					t.Fatalf("runs up to 2^%d: got %v, want %v", most, ranges, want)
				}
			}
		})
	}
}
