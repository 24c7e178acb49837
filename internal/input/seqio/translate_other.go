//go:build !amd64

package seqio

func translate(dst, src []byte, table *[32]byte) (read, written int) {
	return translateGo(dst, src, table)
}
