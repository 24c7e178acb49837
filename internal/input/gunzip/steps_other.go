//go:build !amd64

package gunzip

func takeSteps(t *stepTable, in []byte, bit int, out []byte, at int) (nextBit, nextAt int) {
	return takeStepsGo(t, in, bit, out, at)
}
