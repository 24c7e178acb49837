//go:build amd64 || arm64

package mem

// Prefetch starts loading words[i] for every i in at. An index out of range is harmless.
//
//go:noescape
func Prefetch(words []uint64, at []uint64)

// PrefetchEach starts loading every word pointed to. A nil pointer is harmless.
//
//go:noescape
func PrefetchEach(words []*uint64)
