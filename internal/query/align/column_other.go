//go:build !amd64

package align

func advanceAVX2(c *column, query *[bandWidth]byte, letter byte) (best, streak uint8) {
	return advanceGo(c, query, letter)
}
