package gunzip

import "github.com/slcp/slcp/internal/sys/machine"

// takeSteps is takeStepsGo, but it may stop up to eight bytes of input sooner.
func takeSteps(t *stepTable, in []byte, bit int, out []byte, at int) (nextBit, nextAt int) {
	if machine.AVX2 {
		return takeStepsBMI2(t, in, bit, out, at)
	}
	return takeStepsGo(t, in, bit, out, at)
}

//go:noescape
func takeStepsBMI2(t *stepTable, in []byte, bit int, out []byte, at int) (nextBit, nextAt int)
