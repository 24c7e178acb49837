//go:build !amd64

package ladder

func findAVX2(m *rungMap, keys, rungs []uint64) { findGo(m, keys, rungs) }
