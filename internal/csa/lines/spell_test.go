package lines

import (
	"math/rand/v2"
	"testing"
)

func TestSpellingHasTheLetterThatEachRowStartsWith(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	starts := [letters + 1]uint64{3, 1 << 31, 1<<32 + 5, 1<<32 + 5, 1 << 40, 1 << 41} // no G
	for count := range Lanes + 1 {
		var s spelling
		var want [Lanes][blockSteps]byte
		rows := make([]uint64, count)
		for step := range uint64(blockSteps) {
			for lane := range rows {
				rows[lane] = starts[random.IntN(letters)] - random.Uint64N(2)
				code := byte(255)
				for rows[lane] >= starts[code+1] {
					code++
				}
				want[lane][blockSteps-1-step] = code
			}
			s.put(step, rows, &starts)
		}
		for lane := range rows {
			var got [blockSteps]byte
			if s.get(lane, &got); got != want[lane] {
				t.Fatalf("lane %d of %d spells %v, want %v", lane, count, got, want[lane])
			}
		}
	}
}
