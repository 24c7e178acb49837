package pfp

//go:noescape
func triggersAVX2(found []uint64, text []byte)
