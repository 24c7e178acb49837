//go:build !amd64

package lines

func putLettersAVX2(_, _ []uint64, _ *[letters + 1]uint64, _ uint64) { panic("only for amd64") }
