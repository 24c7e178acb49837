// Package radix sorts words by their bits. Tables does that within the cache, and a Sorter first splits
// what is too long or too wide for it. SortPairs is for keys that leave no room for their values.
package radix

import (
	"context"
	"math/bits"
)

const (
	insertionUpTo = 32
	digitsFrom    = 1 << digitBits / 4 // words that repay Tables
)

// A Sorter sorts words for one goroutine.
type Sorter struct {
	ctx    context.Context
	Buffer []uint64 // which the caller may use between sorts
	tables *Tables  // nil beside a small buffer
}

// NewSorter returns one with a buffer of so many words. It sorts more than that in place.
func NewSorter(ctx context.Context, size int) Sorter {
	s := Sorter{ctx: ctx, Buffer: make([]uint64, size)}
	if size >= 8*digitsFrom {
		s.tables = new(Tables)
	}
	return s
}

// Sort orders words that are already in order of their low bits. If the context
// ends it may leave them in any order.
func (s *Sorter) Sort(words []uint64, low uint) {
	if len(words) <= insertionUpTo {
		for i := 1; i < len(words); i++ {
			w, j := words[i], i
			for ; j > 0 && words[j-1] > w; j-- {
				words[j] = words[j-1]
			}
			words[j] = w
		}
		return
	}
	var differ uint64
	for _, w := range words {
		differ |= w ^ words[0]
	}
	top := uint(bits.Len64(differ))
	switch {
	case top <= low:
	case len(words) >= digitsFrom && len(words) <= len(s.Buffer) && s.tables != nil && top-low <= KeyBits:
		s.tables.Sort(words, s.Buffer[:copy(s.Buffer, words)], low)
	default:
		s.byTop(words, low, max(top, 8)-8)
	}
}

// byTop splits the words on the byte at shift, and sorts each part.
func (s *Sorter) byTop(words []uint64, low, shift uint) {
	var next [256]int
	for _, w := range words {
		next[byte(w>>(shift%64))]++
	}
	total := 0
	for i, count := range &next {
		next[i], total = total, total+count
	}
	if len(words) <= len(s.Buffer) {
		for _, w := range words {
			at := &next[byte(w>>(shift%64))]
			s.Buffer[*at] = w
			*at++
		}
		copy(words, s.Buffer)
	} else {
		if s.ctx.Err() != nil {
			return
		}
		permute(words, &next, shift)
		low = 0 // their order is lost
	}
	lo := 0
	for _, hi := range &next {
		if hi-lo > 1 {
			s.Sort(words[lo:hi], low)
		}
		lo = hi
	}
}

// permute moves words to their parts in place, and next from the starts to the ends.
func permute(words []uint64, next *[256]int, shift uint) {
	var ends [256]int
	copy(ends[:], next[1:])
	ends[255] = len(words)
	for part, end := range &ends {
		for next[part] < end {
			// Each swap settles a word, and none waits for the one before.
			for i := next[part]; i < end; i++ {
				at := &next[byte(words[i]>>(shift%64))]
				words[i], words[*at] = words[*at], words[i]
				*at++
			}
		}
	}
}
