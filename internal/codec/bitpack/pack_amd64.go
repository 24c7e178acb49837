package bitpack

//go:noescape
func packBMI2(words []uint64, codes []byte, width uint)
