package psi

import (
	"math/rand/v2"
	"testing"
)

func TestTheRunAtARowIsAmongAllRuns(t *testing.T) {
	const n = 20_000
	r := rand.New(rand.NewPCG(1, 30))
	for _, lengthBits := range []int{0, 3, 7, 12} {
		v := build(t, runsOf(r, n, func() int { return r.IntN(lengthBits + 1) }), 8)
		crossing := 0
		for _, want := range v.AppendRuns(nil, 0, n) {
			row := want.Row + r.Uint64N(want.Len)
			for _, got := range []Run{RunAt(v, row), LongRunAt(v, row)} {
				within := want.Row <= got.Row && got.Row <= row && row < got.Row+got.Len && got.Row+got.Len <= want.Row+want.Len
				if !within || got.Next-got.Row != want.Next-want.Row || got.Symbol != want.Symbol {
					t.Fatalf("row %d is in %+v, which is no part of %+v", row, got, want)
				}
			}
			if LongRunAt(v, row).Len > 2<<8 {
				crossing++
			}
		}
		if lengthBits == 12 && crossing == 0 {
			t.Error("no run has been followed across windows")
		}
	}
}

func TestStairsTellTheLengthOfEachRun(t *testing.T) {
	// This is the BWT of four sequences of the one letter 1, with 2, 5, 5 and 40 of it.
	var bwt []uint16
	for length := range 41 {
		for _, whole := range []int{2, 5, 5, 40} {
			if length < whole {
				bwt = append(bwt, 1)
			} else if length == whole {
				bwt = append(bwt, 0)
			}
		}
	}
	v := build(t, bwt, 8)
	for row := v.C(1); row < v.C(2); row++ {
		step, listed := StairsOf(v, 1).Step(row)
		length := uint64(0)
		for at := row; at >= v.C(1); at, _, _ = v.psi(at) {
			if length <= step.Slides && at != row+length*step.Shift {
				t.Fatalf("row %d is at %d after %d steps, but has %+v", row, at, length, step)
			}
			length++
		}
		if !listed || step.Length != length || length > 6 && step.Slides != length-6 {
			t.Fatalf("row %d starts with %d copies, but has %+v", row, length, step)
		}
	}
}
