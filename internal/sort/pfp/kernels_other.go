//go:build !amd64

package pfp

// machine.AVX2 is false here; these only give the names something to refer to.

func triggersAVX2(found []uint64, text []byte) { triggersGo(found, text) }

func pickAVX2(p *picker, edges []edge) (count, taken int) { return pickGo(p, edges) }
