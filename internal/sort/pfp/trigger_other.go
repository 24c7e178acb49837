//go:build !amd64

package pfp

// cpu.AVX2 is false here; this only gives the name something to refer to.
func triggersAVX2(found []uint64, text []byte) { triggersGo(found, text) }
