// Package kernels lets a test choose among the assembly kernels and their plain Go twins.
// The choice holds for the whole process, so such a test is not parallel.
package kernels

import (
	"testing"

	"github.com/slcp/slcp/internal/sys/machine"
)

// Set is the kernels for some instructions, and for those of the sets below it.
type Set int

// The sets.
const (
	Go Set = iota
	AVX2
	PDEP
	AVX512
)

// All lists them.
var All = []Set{Go, AVX2, PDEP, AVX512}

// runs is what the processor has, before any test has chosen.
var runs = [...]bool{Go: true, AVX2: machine.AVX2, PDEP: machine.PDEP, AVX512: machine.AVX512}

func (s Set) String() string {
	return [...]string{Go: "go", AVX2: "avx2", PDEP: "pdep", AVX512: "avx512"}[s]
}

// Runs reports whether this processor can run the set.
func (s Set) Runs() bool { return runs[s] }

// Use selects a set until the end of the test. It skips the test if this processor cannot run it.
func Use(t testing.TB, s Set) {
	t.Helper()
	if !s.Runs() {
		t.Skipf("the %v kernels cannot run here", s)
	}
	avx2, pdep, avx512 := machine.AVX2, machine.PDEP, machine.AVX512
	t.Cleanup(func() { machine.AVX2, machine.PDEP, machine.AVX512 = avx2, pdep, avx512 })
	machine.AVX2, machine.PDEP, machine.AVX512 = s >= AVX2, s >= PDEP && PDEP.Runs(), s >= AVX512
}

// Each runs a subtest with each of some sets.
func Each(t *testing.T, sets []Set, test func(t *testing.T)) {
	t.Helper()
	for _, s := range sets {
		t.Run(s.String(), func(t *testing.T) {
			Use(t, s)
			test(t)
		})
	}
}
