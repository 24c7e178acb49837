//go:build !amd64

package residue

func sumBMI2([]byte, []factor) (low, middle, high uint64) { panic("only for amd64") }
