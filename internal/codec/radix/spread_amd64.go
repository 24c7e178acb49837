package radix

//go:noescape
func spreadBMI2(to, from []uint64, next *[1 << digitBits]uint32, shift uint)
