//go:build !amd64

package psi

func readCardsAVX2(c *Cards, rows, next []uint64, symbols, before []uint16, missed *misses, _ bool) int {
	return readCardsGo(c, rows, next, symbols, before, missed)
}
