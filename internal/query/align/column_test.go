package align

import (
	"math/rand/v2"
	"testing"

	"github.com/slcp/slcp/internal/testkit/kernels"
)

func TestTheKernelAgreesWithItsTwin(t *testing.T) {
	kernels.Use(t, kernels.AVX2)
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 300 {
		sigma, query := 1+trial%bases, make([]byte, 400+2*bandWidth)
		for i := range query {
			query[i] = byte(r.IntN(sigma))
		}
		got, want, drift := afterAnchor, afterAnchor, 0
		for at := range 400 {
			if r.IntN(40) == 0 {
				drift = min(max(drift+r.IntN(41)-20, -centre), centre)
			}
			letter, window := query[at+centre+drift], (*[bandWidth]byte)(query[at:])
			if r.IntN(100) < trial%30 {
				letter = byte(r.IntN(bases + 1))
			}
			best, streak := got.advance(window, letter)
			wantBest, wantStreak := advanceGo(&want, window, letter)
			if got != want || best != wantBest || streak != wantStreak {
				t.Fatalf("trial %d, letter %d: %d, %d and\n%v\nwant %d, %d and\n%v", trial, at, best, streak, got, wantBest, wantStreak, want)
			}
		}
	}
}
