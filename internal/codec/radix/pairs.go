package radix

// A Pair is a value to be sorted by its key.
type Pair struct{ Key, Value uint64 }

// SortPairs sorts by keys below 1<<keyBits, through a spare array of the same length.
// It returns the one of the two that has the result, and then the other.
func SortPairs(items, spare []Pair, keyBits int) (sorted, other []Pair) {
	passes := (keyBits + digitBits - 1) / digitBits
	for pass := range passes {
		width := (keyBits + passes - 1) / passes
		shift, mask := uint(pass*width)&63, (uint64(1)<<width-1)%(1<<digitBits)
		var starts [1 << digitBits]int
		for _, item := range items {
			starts[item.Key>>shift&mask]++
		}
		start := 0
		for digit, number := range starts[:mask+1] {
			starts[digit] = start
			start += number
		}
		for _, item := range items {
			next := &starts[item.Key>>shift&mask]
			spare[*next] = item
			*next++
		}
		items, spare = spare, items
	}
	return items, spare
}
