package pfp

//go:noescape
func triggersAVX2(found []uint64, text []byte)

//go:noescape
func followAVX2(f *follower, spans []span, places []uint16) (count int)
