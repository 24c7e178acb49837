package kernels

import (
	"testing"

	"github.com/slcp/slcp/internal/sys/machine"
)

// make test shows which of these are skipped, since all other tests of those kernels are too.
func TestKernels(t *testing.T) {
	for _, s := range All {
		t.Run(s.String(), func(t *testing.T) {
			Use(t, s)
			if machine.AVX2 != (s != Go) || machine.AVX512 != (s == AVX512) || s != AVX512 && machine.PDEP != (s == PDEP) {
				t.Errorf("AVX2 is %v, PDEP %v and AVX-512 %v", machine.AVX2, machine.PDEP, machine.AVX512)
			}
		})
	}
	if machine.AVX2 != AVX2.Runs() || machine.PDEP != PDEP.Runs() || machine.AVX512 != AVX512.Runs() {
		t.Error("the choice has outlasted its test")
	}
}
