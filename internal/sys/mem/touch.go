package mem

// Touch loads every word pointed to, and returns their sum so that the loads stay. Its
// misses overlap as those of prefetches do, and the processor cannot drop any.
//
//go:noinline
func Touch(words []*uint64) (sum uint64) {
	for _, word := range words {
		sum += *word
	}
	return sum
}
