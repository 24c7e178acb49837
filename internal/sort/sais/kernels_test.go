package sais

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/testkit/kernels"
	"github.com/slcp/slcp/internal/testkit/naive"
)

func TestKernelsAgreeWithTheirTwins(t *testing.T) {
	kernels.Each(t, []kernels.Set{kernels.AVX2, kernels.AVX512}, checkKernels)
}

func checkKernels(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for range 300 {
		shape := Shape{Sigma: 1 + r.IntN(40), Symbols: 2 + r.IntN(1<<r.IntN(16))}
		l := newLayout(shape)
		words, entries := make([]uint64, shape.Symbols/8+4), make([]uint64, 1+r.IntN(200))
		for i := range words {
			words[i] = r.Uint64()
		}
		for i := range entries {
			entries[i] = r.Uint64()&^l.lowMask | (1+r.Uint64N(uint64(shape.Symbols-1)))<<1 | r.Uint64N(2)
			if i > 0 && r.IntN(2) == 0 {
				entries[i] = entries[i-1]&^l.lowMask | entries[i]&l.lowMask
			}
		}
		firsts, twinFirsts := make([]byte, len(entries)), make([]byte, len(entries))
		l.listFirsts(firsts, entries)
		listFirstsGo(&l, twinFirsts, entries)
		if !slices.Equal(firsts, twinFirsts) {
			t.Fatalf("%+v: the first symbols are %v, not %v", shape, firsts, twinFirsts)
		}
		least, most := byte(r.IntN(3)), byte(2+r.IntN(shape.Sigma))
		for name, twins := range map[string][2]func(dst []uint64) int{
			"pick": {
				func(dst []uint64) int { return pick(dst, entries, firsts, least, most) },
				func(dst []uint64) int { return pickGo(dst, entries, firsts, least, most) },
			},
			"stepAll": {
				func(dst []uint64) int { l.stepAll(dst, entries); return len(entries) },
				func(dst []uint64) int { stepAllGo(&l, dst, entries); return len(entries) },
			},
			"markTies": {
				func(dst []uint64) int { l.markTies(dst[:copy(dst, entries)], words); return len(dst) },
				func(dst []uint64) int { markTiesGo(&l, dst[:copy(dst, entries)], words); return len(dst) },
			},
		} {
			got, want := make([]uint64, len(entries)+pickSlack), make([]uint64, len(entries)+pickSlack)
			if !slices.Equal(got[:twins[0](got)], want[:twins[1](want)]) {
				t.Fatalf("%+v: %s differs from its twin", shape, name)
			}
		}
	}
}

// Load and deal choose their kernels inside loops, so their twins are compared by what the whole step leaves.
func TestLoadingAndDealingAgreeWithTheirTwins(t *testing.T) {
	dealAll := func(t *testing.T) (results [][]uint64) {
		r := rand.New(rand.NewPCG(6, 6))
		for _, sigma := range []int{1, 2, 5, 8, 27, 63, 127, 128, 256} {
			c := naive.Chunk{Sigma: sigma, Sequences: [][]byte{naive.Fresh(r, sigma, 9000), {}, naive.Fresh(r, sigma, r.IntN(5000))}}
			text := load(t, c, uint(3+r.IntN(9)), 2)
			s := &lmsSort{text: text, layout: newLayout(text.Shape), entries: make([]uint64, text.LMS)}
			s.log, _ = newLog(t.Context(), nil, 0, text, s.entries)
			if err := s.deal(t.Context(), func(uint64) {}, 0); err != nil {
				t.Fatal(err)
			}
			results = append(results, slices.Concat(text.words, text.isLMS, s.entries))
			text.Close()
		}
		return results
	}
	kernels.Use(t, kernels.Go)
	want := dealAll(t)
	kernels.Each(t, []kernels.Set{kernels.AVX2, kernels.PDEP}, func(t *testing.T) {
		for i, got := range dealAll(t) {
			if !slices.Equal(got, want[i]) {
				t.Errorf("text %d differs from its twin's", i)
			}
		}
	})
}
