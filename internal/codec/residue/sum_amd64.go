package residue

//go:noescape
func sumBMI2(codes []byte, factors []factor) (low, middle, high uint64)
