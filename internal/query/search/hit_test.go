package search

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomHits(r *rand.Rand, count int, positionBits uint) []Hit {
	hits := make([]Hit, count)
	for i := range hits {
		hits[i] = newHit(1<<positionBits|r.Uint64N(1<<positionBits), 3)
	}
	return hits
}

func TestSortHits(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for positionBits := range uint(49) {
		hits := randomHits(r, r.IntN(1<<r.IntN(14)), positionBits)
		want := slices.Sorted(slices.Values(hits))
		sortHits(hits, make([]Hit, len(hits)), positionBits)
		if !slices.Equal(hits, want) {
			t.Errorf("%d hits of %d bits are not sorted", len(hits), positionBits)
		}
	}
}

func BenchmarkSortHits(b *testing.B) {
	const count, positionBits = 1100, 32
	source := randomHits(rand.New(rand.NewPCG(1, 2)), count, positionBits)
	hits, spare := make([]Hit, count), make([]Hit, count)
	for b.Loop() {
		copy(hits, source)
		sortHits(hits, spare, positionBits)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*count), "ns/hit")
}
