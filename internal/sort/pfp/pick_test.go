package pfp

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/testkit/kernels"
)

func TestPickMatchesGo(t *testing.T) {
	kernels.Use(t, kernels.AVX2)
	r, picked := rand.New(rand.NewPCG(1, 15)), 0
	for range 300 {
		const length = 2000
		width := 1 + r.UintN(5)
		text := packed{make([]uint64, wordsFor(length, width)), width}
		for i := range text.words {
			text.words[i] = r.Uint64()
		}
		var edges []edge
		for range r.IntN(60) {
			nodes := 1 + r.IntN(maxNodes>>r.IntN(6))
			edges = append(edges, newEdge(r.IntN(length-nodes+1), nodes, 1+r.IntN(1<<countBits-1)))
		}
		shift := 64 - 1 - r.UintN(maxPrefixBits)
		a, b := r.Uint64()>>shift, r.Uint64()>>shift
		got := picker{text: text, long: r.IntN(length / 4), keys: keyRange{min(a, b) << shift, (max(a, b)-min(a, b)+1)<<shift - 1}}
		want := got
		count, taken := got.pick(edges)
		wantCount, wantTaken := pickGo(&want, edges)
		if taken != wantTaken || !slices.Equal(got.found[:count], want.found[:wantCount]) {
			t.Fatalf("at %d bits a symbol, picked %d nodes of %d edges, want %d of %d", width, count, taken, wantCount, wantTaken)
		}
		picked += count
	}
	if picked == 0 {
		t.Error("no node was picked")
	}
}

func TestLanesOfListsTheBitsOfAMask(t *testing.T) {
	if got, want := lanesOf[0b1010_0110], [pickLanes]uint8{1, 2, 5, 7}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
