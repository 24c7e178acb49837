//go:build !amd64

package pfp

// machine.AVX2 is false here; these only give the names something to refer to.

func triggersAVX2(found []uint64, text []byte) { triggersGo(found, text) }

func followAVX2(f *follower, spans []span, places []uint16) int { return followGo(f, spans, places) }
