package psi

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRunsEncodeAsTheirBitmap(t *testing.T) {
	kinds := map[uint64]bool{}
	for seed := range uint64(1500) {
		r := rand.New(rand.NewPCG(seed, 7))
		lengthBits, gapBits := 1+r.IntN(18), 1+r.IntN(18)
		size := 1 + r.Uint32N(1<<min(max(lengthBits, gapBits)+8, MaxWindowShift))
		bitmap := make([]uint64, BitmapWords(uint64(size)))
		var runs []Ones
		for at := r.Uint32N(3); at < size; {
			end := min(at+1+r.Uint32N(1<<r.IntN(lengthBits)), size)
			setRange(bitmap, uint64(at), uint64(end))
			runs, at = append(runs, Ones{at, end}), end+1+r.Uint32N(1<<r.IntN(gapBits))
		}
		base := seed << 30
		want, wantTile := encode(nil, bitmap, uint64(size), base, 3)
		got, gotTile := encodeRuns(nil, runs, uint64(size), base, 3)
		if !slices.Equal(got, want) || gotTile != wantTile {
			t.Fatalf("seed %d: got %+v, want %+v, or the blocks differ", seed, gotTile, wantTile)
		}
		for _, b := range got {
			kinds[b.kind()] = true
		}
	}
	if len(kinds) != kindWide+1 {
		t.Errorf("only the kinds %v were tried", kinds)
	}
}
