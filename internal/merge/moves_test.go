package merge

import (
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/testkit/kernels"
)

// stepByRanks is the step of one lane, worked out from the first row of every run.
func stepByRanks(runs []moveRun, starts []uint64, row uint64, symbol uint16, from runRank) (to runRank, moved bool) {
	first := int(from >> offsetBits)
	rank := starts[first] + from%(1<<offsetBits)
	holder := sort.Search(len(starts), func(i int) bool { return starts[i] > rank }) - 1
	if holder > first+longScan || row < runs[holder].least() {
		return from, false
	}
	for _, run := range []int{holder, holder - 1} {
		if offset := rank - starts[run]; runs[run].symbol() == symbol && offset <= runs[run].length() {
			return runs[run].move>>symbolBits + offset, true
		}
	}
	return from, false
}

func TestStepAndItsTwinAgreeWithRanks(t *testing.T) {
	kernels.Each(t, []kernels.Set{kernels.Go, kernels.AVX2}, checkStep)
}

func checkStep(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	list := moves{runs: []moveRun{newMoveRun(0, noSymbol, 0)}}
	for range 1000 {
		target := r.Uint64N(1<<37)<<offsetBits | r.Uint64N(maxMoveLength)
		run := newMoveRun(target, uint16(1+r.IntN(2)), 1+r.Uint64N(5))
		run.lower(1<<40 + r.Uint64N(10))
		list.runs = append(list.runs, run)
	}
	starts := []uint64{0}
	for i := range list.runs {
		starts = append(starts, starts[i]+list.runs[i].length())
	}
	moved := 0
	for range 200 {
		lanes := 1 + r.IntN(walk.Lanes)
		rows, symbols, runRanks := make([]uint64, lanes), make([]uint16, lanes), make([]runRank, lanes)
		for i := range lanes {
			rows[i], symbols[i] = 1<<40+r.Uint64N(50), uint16(1+r.IntN(2))
			runRanks[i] = (1+r.Uint64N(800))<<offsetBits | r.Uint64N(150)>>r.IntN(6)
		}
		var wantOdd []uint8
		want := make([]runRank, lanes)
		for i := range lanes {
			var ok bool
			if want[i], ok = stepByRanks(list.runs, starts, rows[i], symbols[i], runRanks[i]); !ok {
				wantOdd = append(wantOdd, uint8(i))
			}
		}
		var odd oddLanes
		if count := list.step(rows, symbols, runRanks, &odd); !slices.Equal(odd[:count], wantOdd) || !slices.Equal(runRanks, want) {
			t.Fatalf("the runRanks are %v and the odd lanes %v, want %v and %v", runRanks, odd[:count], want, wantOdd)
		}
		moved += lanes - len(wantOdd)
	}
	if moved < 1000 {
		t.Errorf("only %d lanes moved", moved)
	}
}
