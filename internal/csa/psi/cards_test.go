package psi

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/slcp/slcp/internal/testkit/kernels"
)

func TestCardsAgreeWithCountingAndEachOther(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, most := range []int{1, 4, 7, 10, 19} {
		bwt := runsOf(r, 20_000+min(100<<most, 1<<20+999), func() int { return max(most-r.IntN(3)*r.IntN(most), 0) })
		v := build(t, bwt, uint(min(6+2*most, MaxWindowShift)))
		// Too few runs make cards that overflow, and too many make the smallest.
		for _, runs := range []int{1, len(slices.Compact(slices.Clone(bwt))), len(bwt)} {
			var reported atomic.Uint64
			cards, err := NewCards(t.Context(), 2, v, uint64(runs), func(rows uint64) { reported.Add(rows) })
			if err != nil || reported.Load() != v.rows || CardsMemory(v.rows, uint64(runs)) != int64(64*len(cards.cards)) {
				t.Fatalf("%d of %d rows were reported (%v)", reported.Load(), v.rows, err)
			}
			var bounds [][]uint16
			kernels.Each(t, kernels.All, func(t *testing.T) { bounds = append(bounds, checkPsi(t, v, cards.Psi, bwt)) })
			if len(slices.CompactFunc(bounds, slices.Equal)) > 1 {
				t.Errorf("the twins' run bounds differ for runs up to 2^%d", most)
			}
			cards.Close()
		}
	}
}
