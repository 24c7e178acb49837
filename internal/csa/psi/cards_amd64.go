package psi

// With ahead, it prefetches the card of each next row at once. That saves an eighth on processors
// with AVX-512, while older ones wait for each such prefetch that misses the TLB.
//
//go:noescape
func readCardsAVX2(c *Cards, rows, next []uint64, symbols, before []uint16, missed *misses, ahead bool) int
