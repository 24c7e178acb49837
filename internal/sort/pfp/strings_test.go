package pfp

import (
	"math/rand/v2"
	"testing"
)

func TestKeysOfBytesAreThoseOfWideCodes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, sigma := range []int{1, 3, 5, 15, 27, 63, 100, 255, 256} {
		for length := range 80 {
			narrow, wide := make([]byte, length), make([]uint32, length)
			for i := range length {
				narrow[i] = byte(r.IntN(sigma))
				wide[i] = uint32(narrow[i])
			}
			if got, want := keyOf(newPacking(sigma), narrow), keyOf(newPacking(sigma), wide); got != want {
				t.Fatalf("%v of %d codes: %#x, want %#x", narrow, sigma, got, want)
			}
		}
	}
}
