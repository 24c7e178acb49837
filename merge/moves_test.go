package merge

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/csa/walk"
)

func TestStepAgreesWithItsTwin(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	list := moves{runs: []moveRun{newMoveRun(0, noSymbol, 0)}}
	for range 1000 {
		target := r.Uint64N(1<<37)<<offsetBits | r.Uint64N(maxMoveLength)
		run := newMoveRun(target, uint16(1+r.IntN(2)), 1+r.Uint64N(5))
		run.lower(1<<40 + r.Uint64N(10))
		list.runs = append(list.runs, run)
	}
	moved := 0
	for range 200 {
		lanes := 1 + r.IntN(walk.Lanes)
		rows, symbols, places := make([]uint64, lanes), make([]uint16, lanes), make([]place, lanes)
		for i := range lanes {
			rows[i], symbols[i] = 1<<40+r.Uint64N(50), uint16(1+r.IntN(2))
			places[i] = r.Uint64N(800)<<offsetBits | r.Uint64N(150)>>r.IntN(6)
		}
		var odd, wantOdd oddLanes
		want := slices.Clone(places)
		count := list.step(rows, symbols, places, &odd)
		if count != stepGo(list.runs, rows, symbols, want, &wantOdd) || odd != wantOdd || !slices.Equal(places, want) {
			t.Fatalf("the odd lanes are %v, want %v", odd, wantOdd)
		}
		moved += lanes - count
	}
	if moved < 1000 {
		t.Errorf("only %d lanes moved", moved)
	}
}
