package merge

import (
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/sys/job"
)

// Rounds of a fixed length would visit windows in proportion to the product of the sizes.
func TestRoundsVisitFewWindowsForEachSymbol(t *testing.T) {
	for _, threads := range []int{1, 2, 64} {
		for n := uint64(1 << 30); n <= 1<<41; n *= 2 {
			csa := &csafile.CSA{Symbols: n, Runs: 1 << 22}
			m := &merger{env: job.Env{Threads: threads}, a: csa, b: csa, small: csa, large: csa, geometry: job.Standard}
			round, windows := m.roundSymbols(n, m.cornersWorth()), uint64(m.layOutCorners().windows)
			if each := round / windows / uint64(threads); each < 120 {
				t.Errorf("%d threads, %d rows: a thread ranks %d symbols for each window that a round visits", threads, n, each)
			}
		}
	}
}
