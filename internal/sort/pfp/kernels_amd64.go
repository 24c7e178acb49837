package pfp

//go:noescape
func triggersAVX2(found []uint64, text []byte)

//go:noescape
func pickAVX2(p *picker, edges []edge) (count, taken int)
