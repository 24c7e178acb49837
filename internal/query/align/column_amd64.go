package align

//go:noescape
func advanceAVX2(c *column, query *[bandWidth]byte, letter byte) (best, streak uint8)
