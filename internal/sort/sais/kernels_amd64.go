package sais

// pickOrders has, for each choice among four entries, the order of their halves that puts those first.
//
//nolint:unused // the assembly reads it
var pickOrders = func() (table [16][8]uint32) {
	for choice := range table {
		order := table[choice][:0]
		for entry := range uint32(4) {
			if choice>>entry&1 == 1 {
				order = append(order, 2*entry, 2*entry+1)
			}
		}
	}
	return table
}()

//go:noescape
func listFirstsAVX2(l *layout, dst []byte, entries []uint64)

//go:noescape
func listFirstsAVX512(l *layout, dst []byte, entries []uint64)

//go:noescape
func pickAVX2(dst, entries []uint64, firsts []byte, least, most byte) int

//go:noescape
func pickAVX512(dst, entries []uint64, firsts []byte, least, most byte) int

//go:noescape
func stepAllAVX2(l *layout, dst, entries []uint64)

//go:noescape
func stepAllAVX512(l *layout, dst, entries []uint64)

//go:noescape
func slopesAVX2(rising, level []uint64, codes []byte)

//go:noescape
func countBMI2(l *layout, sp *span, words []uint64, counts []int)

//go:noescape
func scatterBMI2(l *layout, sp *span, words []uint64, ends []int, entries []uint64)

//go:noescape
func markTiesBMI2(l *layout, group, words []uint64)
