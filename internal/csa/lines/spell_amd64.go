package lines

// putLettersAVX2 takes a multiple of four words.
//
//go:noescape
func putLettersAVX2(words, rows []uint64, starts *[letters + 1]uint64, shift uint64)
