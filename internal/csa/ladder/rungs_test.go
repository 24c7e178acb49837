package ladder

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/testkit/kernels"
)

// The maps have dense and sparse stretches, and targets and heights that need a word each.
func TestFindAgreesWithASearch(t *testing.T) {
	kernels.Each(t, []kernels.Set{kernels.Go, kernels.AVX2}, checkFind)
}

func checkFind(t *testing.T) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 0))
		limit, tallest := uint64(1)<<(20+r.IntN(28)), uint64(1)<<r.IntN(40)
		rungs, firsts, size := make([]rung, 1<<r.IntN(18)), []uint64(nil), uint64(0)
		for i := range rungs {
			length := 1 + r.Uint64N(maxRungLen>>(15*(i>>(seed%16)%2)))
			rungs[i] = newRung(r.Uint64N(limit-length), length, 1+r.Uint64N(tallest), count(i > 0 && r.IntN(4) > 0))
			firsts, size = append(firsts, size), size+length
		}
		m, err := mapOf(rungs, limit, nil)
		if err != nil {
			t.Fatal(err)
		}
		var keys, chosen [lanes]uint64
		for i := range keys {
			keys[i] = (firsts[r.IntN(len(firsts))] + size + r.Uint64N(2<<r.IntN(15)) - 1) % size
		}
		m.find(keys[:], chosen[:])
		for i, key := range keys {
			at, isFirst := slices.BinarySearch(firsts, key)
			want := uint64(at) - count(!isFirst)
			in, offset := rungs[want], key-firsts[want]
			if chosen[i] != want || m.target(want, key) != in.target()+offset || m.height(want) != in.height() ||
				m.isFirst(want, key) != isFirst || m.rest(want, key) != in.length()-offset || want > 0 && m.areAlike(want-1, want) != in.linked() {
				t.Fatalf("seed %d: key %d is in rung %d, want %d", seed, key, chosen[i], want)
			}
		}
		m.free()
	}
}
