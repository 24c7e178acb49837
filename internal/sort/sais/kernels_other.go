//go:build !amd64

package sais

var (
	listFirstsAVX2   = listFirstsGo
	listFirstsAVX512 = listFirstsGo
	pickAVX2         = pickGo
	pickAVX512       = pickGo
	stepAllAVX2      = stepAllGo
	stepAllAVX512    = stepAllGo
	markTiesBMI2     = markTiesGo
)

// The twins of these are methods, which their callers choose.
var (
	slopesAVX2  func(rising, level []uint64, codes []byte)
	countBMI2   func(l *layout, sp *span, words []uint64, counts []int)
	scatterBMI2 func(l *layout, sp *span, words []uint64, ends []int, entries []uint64)
)
