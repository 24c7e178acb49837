//go:build amd64 || arm64

package mem

// Prefetch starts loading words[i] for every i in at. An index out of range is harmless.
//
//go:noescape
func Prefetch(words []uint64, at []uint64)
