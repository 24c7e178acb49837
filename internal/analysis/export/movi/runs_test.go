package movi

import "testing"

func TestMisreadThresholdsAreCounted(t *testing.T) {
	for _, c := range []struct {
		thresholds []uint64
		wrong      uint64
	}{
		{[]uint64{0, 90, 3, 500, 0, 1000}, 0},
		{[]uint64{900, 1020, 1030, 2000, 2050}, 0},
		{[]uint64{1020, 1030, 1022, 1040, 1050}, 3}, // one from before the wrap comes after it
		{[]uint64{500, 2, 510}, 2},
	} {
		g := wrapGuess{modulus: 1024}
		for _, threshold := range c.thresholds {
			g.add(threshold)
		}
		if g.wrong != c.wrong {
			t.Errorf("%v: %d are misread, want %d", c.thresholds, g.wrong, c.wrong)
		}
	}
}
