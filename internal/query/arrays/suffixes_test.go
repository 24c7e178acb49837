package arrays_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// The bands are far wider than a unit's copies are many, so that the climb of a range loses rows.
func TestLookupsInExactRepeats(t *testing.T) {
	for seed := range uint64(12) {
		r, c := rand.New(rand.NewPCG(seed, 30)), naive.ExactRepeats(seed, 12000)
		ctx := indextest.Context(t, job.Geometry{WindowShift: 11, AnchorShift: 10})
		source := indextest.Source(t, indextest.BuildIn(ctx, t, c, pipeline.Options{SARate: 100 + r.IntN(400)}))
		if source.Ladder == nil {
			t.Fatalf("seed %d gives no ladder", seed)
		}
		want := naive.Sort(c.Alphabet, c.Sequences)
		n := uint64(len(want.SA))
		for _, length := range []uint64{1, 3, 40, 700, n} {
			var ranges []psi.Range
			var rows []uint64
			for len(rows) < 2000 {
				first := r.Uint64N(n - length + 1)
				ranges = append(ranges, psi.Range{Lo: first, Hi: first + length})
				for i := range length {
					rows = append(rows, first+i)
				}
			}
			located, err := source.NewRangeLocator().Locate(ranges)
			expect(t, "SA of ranges", rows, located, want.SA, err)
			for array, values := range map[arrays.Array][]uint64{arrays.SA: want.SA, arrays.ISA: want.ISA, arrays.LCP: want.LCP} {
				got := slices.Clone(rows)
				expect(t, "a lookup", rows, got, values, source.Lookup(array, got))
			}
		}
	}
}

func expect(t *testing.T, what string, at, got, array []uint64, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%s: %v", what, err)
	}
	for i := range at {
		if got[i] != array[at[i]] {
			t.Fatalf("%s: %d at %d, want %d", what, got[i], at[i], array[at[i]])
		}
	}
}
