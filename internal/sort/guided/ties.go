package guided

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/sys/mem"
)

// Effort is counted in words of text that are compared in passing, at about a nanosecond each.
const (
	effortPerSymbol = 40
	effortToSort    = 8 // for each suffix of a tie, and each halving of its size
)

const (
	everyByte = 0x0101010101010101
	// tieBatch is how many tied suffixes have their text fetched together.
	tieBatch  = 64
	lineWords = 8 // in a cache line
)

// ties puts the records that share a rank in order, as far as that matters.
type ties struct {
	text      text
	labelBits uint
	effort    int64 // what is left; below 0 the order is unfinished
}

func positionOf(record uint64, labelBits uint) uint64 {
	return record & (1<<labelBits - 1) >> positionShift
}

// matters reports whether the order within a tie can change the BWT or the row of an anchor.
func (t *ties) matters(tie []uint64) bool { return firstClash(tie, t.labelBits) < len(tie) }

// firstClash returns the first record whose order with the one before matters, or else their number.
func firstClash(records []uint64, labelBits uint) int {
	for i := 1; i < len(records); i++ {
		a, b := records[i-1], records[i]
		unlike := (a^b)&symbolMask | (a|b)&anchorFlag
		if (a^b)>>(labelBits%64) != 0 {
			unlike = 0 // without a branch, which would be a poor guess
		}
		if unlike != 0 {
			return i
		}
	}
	return len(records)
}

// breakAll takes records that are sorted by rank.
func (t *ties) breakAll(records []uint64) {
	waiting := make([][]uint64, 0, tieBatch)
	words := make([]uint64, 0, 4*tieBatch)
	flush := func() {
		mem.Prefetch(mem.Cast[uint64](t.text), words)
		for _, tie := range waiting {
			t.order(tie, 0)
		}
		waiting, words = waiting[:0], words[:0]
	}
	shift := t.labelBits
	for t.effort >= 0 {
		at := firstClash(records, shift)
		if at == len(records) {
			break
		}
		start, end, rank := at, at, records[at]>>shift
		for start > 0 && records[start-1]>>shift == rank {
			start--
		}
		for end < len(records) && records[end]>>shift == rank {
			end++
		}
		tie := records[start:end]
		records = records[end:]
		waiting = append(waiting, tie)
		for _, record := range tie[:min(len(tie), tieBatch)] {
			word := (margin + positionOf(record, shift)) / wordBytes
			words = append(words, word, word+lineWords)
		}
		if len(words) >= 2*tieBatch {
			flush()
		}
	}
	flush()
}

// key returns a word of a suffix from some depth on, without what follows a marker.
func (t *ties) key(record, depth uint64) uint64 {
	word := t.text.word(positionOf(record, t.labelBits) + depth)
	const low7 = 0x7f * everyByte
	markers := ^(word&low7 + low7 | word | low7) // the top bit of each byte that is 0
	return word &^ (^uint64(0) >> bits.LeadingZeros64(markers))
}

// ends reports whether a key holds a marker.
func ends(key uint64) bool { return byte(key) == 0 }

// order sorts a tie whose suffixes agree up to some depth by the first word in which they differ,
// and goes on with those that still agree. Markers sort by position, as the records do.
func (t *ties) order(tie []uint64, depth uint64) {
	if t.effort < 0 {
		return
	}
	depth = t.skipCommon(tie, depth)
	t.effort -= effortToSort * int64(len(tie)*bits.Len(uint(len(tie))))
	slices.SortFunc(tie, func(a, b uint64) int { return cmp.Or(cmp.Compare(t.key(a, depth), t.key(b, depth)), cmp.Compare(a, b)) })
	for len(tie) > 1 {
		key, size := t.key(tie[0], depth), 1
		for size < len(tie) && t.key(tie[size], depth) == key {
			size++
		}
		if !ends(key) && t.matters(tie[:size]) {
			t.order(tie[:size], depth+wordBytes)
		}
		tie = tie[size:]
	}
}

// skipCommon returns the depth of the first word that differs within a tie, or holds a marker.
func (t *ties) skipCommon(tie []uint64, depth uint64) uint64 {
	for ; t.effort >= 0; depth += wordBytes {
		key := t.key(tie[0], depth)
		if ends(key) {
			break
		}
		for _, record := range tie[1:] {
			if t.text.word(positionOf(record, t.labelBits)+depth) != key {
				return depth
			}
		}
		t.effort -= int64(len(tie))
	}
	return depth
}
