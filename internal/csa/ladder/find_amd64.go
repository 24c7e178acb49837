package ladder

//go:noescape
func findAVX2(m *rungMap, keys, rungs []uint64)
