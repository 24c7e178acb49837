// Package hunt looks for rare faults. From one seed, a case draws an input, the limits at which the
// code changes its way, the kernels and the way of working. Its test then compares with plain sorting.
//
// Each package that is hunted has a TestHunt, where its own limits are within reach. That tries the
// first seeds. The program bench/hunt has all of them try further ones, for as long as it is asked.
package hunt

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slcp/slcp/internal/testkit/kernels"
)

// seedLine tells bench/hunt of each case before it starts, since a crash could not name its seed.
const seedLine = "hunting seed "

// patience is far more than any case takes. One that outlasts it hangs.
const patience = 5 * time.Minute

var (
	firstSeed = flag.Uint64("hunt.seed", 0, "try this case alone, or start from it with -hunt.for")
	duration  = flag.Duration("hunt.for", 0, "try one seed after another for so long")
)

// Case is one trial. All that it draws follows from its seed.
type Case struct {
	*testing.T
	*rand.Rand

	moving int // in quarters, the chance that a limit is moved
	drawn  []string
}

// Run tries the seeds from 1 to count, or a quarter of them with -short, unless the flags ask for others. It stops at the first that fails.
func Run(t *testing.T, count uint64, try func(c *Case)) {
	first, start := max(*firstSeed, 1), time.Now()
	if testing.Short() {
		count = count/4 + 1
	}
	if *firstSeed != 0 {
		count = 1
	}
	more := func(seed uint64) bool { return seed < first+count }
	if *duration > 0 {
		more = func(seed uint64) bool { return seed == first || time.Since(start) < *duration }
	}
	for seed := first; more(seed) && !t.Failed(); seed++ {
		if *duration > 0 {
			fmt.Printf("%s%d\n", seedLine, seed)
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) { runCase(t, seed, try) })
	}
}

// Replay tries one case that has found a fault. It stays that case only while try draws as it did then.
func Replay(t *testing.T, seed uint64, try func(c *Case)) { runCase(t, seed, try) }

func runCase(t *testing.T, seed uint64, try func(c *Case)) {
	c := &Case{T: t, Rand: rand.New(rand.NewPCG(seed, 0))}
	t.Cleanup(func() {
		t.Logf("drawn: %s", strings.Join(c.drawn, ", "))
		if t.Failed() {
			t.Logf("to repeat it, give go test -run TestHunt -hunt.seed %d", seed)
		}
	})
	watch := time.AfterFunc(patience, func() { panic(fmt.Sprintf("the case of seed %d hangs", seed)) })
	defer watch.Stop()
	c.moving = Pick(c, 0, 1, 2, 3, 3, 4, 4)
	c.drawKernels()
	try(c)
}

// drawKernels takes the best set that runs here, up to one that is drawn.
func (c *Case) drawKernels() {
	most := Pick(c, kernels.Go, kernels.AVX2, kernels.PDEP, kernels.AVX512, kernels.AVX512)
	for _, set := range slices.Backward(kernels.All) {
		if set <= most && set.Runs() {
			kernels.Use(c, Note(c, "kernels", set))
			return
		}
	}
}

// Must ends the case at an error.
func (c *Case) Must(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}
