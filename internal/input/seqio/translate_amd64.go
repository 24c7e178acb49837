package seqio

import "github.com/slcp/slcp/internal/sys/machine"

// translate is translateGo.
func translate(dst, src []byte, table *[32]byte) (read, written int) {
	if machine.AVX2 {
		read, written = translateAVX2(dst[:len(src)], src, table)
	}
	r, w := translateGo(dst[written:], src[read:], table)
	return read + r, written + w
}

// translateAVX2 is translateGo, but it may leave the last 31 bytes and scribble on dst.
//
//go:noescape
func translateAVX2(dst, src []byte, table *[32]byte) (read, written int)
