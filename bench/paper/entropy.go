package main

import (
	"context"
	"math"

	"github.com/slcp/slcp/index"
)

const (
	order      = 5
	symbolBits = 9
	recentBits = 18
)

// entropy returns the order-5 empirical entropy in bits, and the effective alphabet size:
// one over the chance that two symbols after the same context are equal. The text is
// taken as one string, with each marker a symbol.
func entropy(ctx context.Context, x *index.Index) (h5, sigma float64, err error) {
	// A small table in front of the map takes nearly all the counting.
	recent, grams := make([]struct{ gram, count uint64 }, 1<<recentBits), map[uint64]uint64{}
	var gram, seen uint64
	err = x.Scan(ctx, index.Scan{Arrays: []index.Array{index.Text}, To: x.Len(), Visit: func(b *index.Block) error {
		for _, symbol := range b.Values[0] {
			gram = (gram<<symbolBits | symbol) & (1<<((order+1)*symbolBits) - 1)
			seen++
			if seen <= order {
				continue
			}
			slot := &recent[gram*0x9e3779b97f4a7c15>>(64-recentBits)]
			if slot.gram != gram {
				grams[slot.gram] += slot.count
				slot.gram, slot.count = gram, 0
			}
			slot.count++
		}
		return nil
	}})
	for _, slot := range recent {
		grams[slot.gram] += slot.count
	}
	contexts := map[uint64]float64{}
	for gram, count := range grams {
		contexts[gram>>symbolBits] += float64(count)
	}
	var equal float64
	for gram, count := range grams {
		if count > 0 {
			share, chance := float64(count)/float64(seen-order), float64(count)/contexts[gram>>symbolBits]
			h5, equal = h5-share*math.Log2(chance), equal+share*chance
		}
	}
	return h5, 1 / equal, err
}
