package sais

import (
	"math/bits"

	"github.com/slcp/slcp/internal/sys/mem"
)

const (
	// compareUpTo is the largest tie that is sorted by comparing suffixes. It holds an LMS suffix of each of a few tens of genomes.
	compareUpTo = 48
	// linesAhead are fetched for each suffix of such a tie. Related genomes mostly differ within them.
	linesAhead = 3
	// mostMatches are remembered by a worker.
	mostMatches = 1024
)

// sortByComparing finishes a tie whose LMS suffixes agree up to depth. Each is compared once with a pivot, which
// orders them by where they leave it and to which side. Those that leave it together are a smaller tie.
func (r *refiner) sortByComparing(tie []uint64, depth int) {
	if len(tie) == 0 {
		return
	}
	pivot := r.layout.position(r.oddOne(tie))
	end := r.text.markerDepthAfter(pivot, depth)
	var room [compareUpTo]int // below 0 for those that sort before the pivot
	ranks := room[:len(tie)]
	for i, e := range tie {
		rank := 0
		if p := r.layout.position(e); p != pivot {
			common := r.commonLength(pivot, p, depth, end)
			rank = r.text.Symbols - common
			if r.text.sortsBefore(p, pivot, common) {
				rank = -rank
			}
		}
		at := i
		for ; at > 0 && ranks[at-1] > rank; at-- {
			tie[at], ranks[at] = tie[at-1], ranks[at-1]
		}
		tie[at], ranks[at] = e, rank
	}
	for lo, hi := 0, 1; lo < len(tie) && r.err == nil; lo, hi = hi, hi+1 {
		for hi < len(tie) && ranks[hi] == ranks[lo] {
			hi++
		}
		if smaller := tie[lo:hi]; len(smaller) > 1 && !r.alike(smaller) {
			r.sortByComparing(smaller, r.text.Symbols-max(ranks[lo], -ranks[lo]))
		}
	}
}

func (r *refiner) fetchSuffixes(tie []uint64, depth int) {
	var words [compareUpTo * linesAhead]uint64
	for i, e := range tie {
		for line := range linesAhead {
			words[i*linesAhead+line] = r.text.wordOf(r.layout.position(e)+depth) + uint64(line*lineWords)
		}
	}
	mem.Prefetch(r.text.words, words[:len(tie)*linesAhead])
}

// oddOne returns an LMS suffix whose chain is likely to be unlike most. Once that is placed, the others often need no order.
func (r *refiner) oddOne(tie []uint64) uint64 {
	odd, unlike := tie[0], 0
	for _, e := range tie[1:] {
		if !r.alike([]uint64{tie[0], e}) {
			odd, unlike = e, unlike+1
		}
	}
	if 2*unlike > len(tie) {
		return tie[0]
	}
	return odd
}

// sortsBefore orders two suffixes that have just so many symbols in common.
func (t *Text) sortsBefore(p, q, common int) bool {
	a, b := t.symbol(p+common), t.symbol(q+common)
	return a < b || a == b && p < q
}

// commonLength returns the length of the common prefix of two suffixes that agree up to depth,
// or limit if that is less. The limit is not past the marker of the first.
func (r *refiner) commonLength(p, q, depth, limit int) int {
	reach := min(depth+longMatch, limit)
	if depth = r.compare(p, q, depth, reach); depth < reach || reach == limit {
		return depth
	}
	// Copies of a long sequence meet again and again at the same distance.
	lo := min(p, q)
	key, from := diagonal{r.text.sequenceAt(lo), max(p, q) - lo}, lo+depth
	if known, ok := r.matches[key]; ok && from < known.to && known.from <= lo+limit {
		reach = max(known.from-lo, depth)
		if depth = r.compare(p, q, depth, reach); depth < reach {
			return depth
		}
		from, depth = min(from, known.from), min(known.to-lo, limit)
	}
	depth = r.compare(p, q, depth, limit)
	if r.matches == nil || len(r.matches) > min(r.text.Symbols>>12+8, mostMatches) {
		r.matches = map[diagonal]match{}
	}
	r.matches[key] = match{from, lo + depth}
	return depth
}

// A diagonal pairs the positions of a sequence with those so far on.
type diagonal struct{ sequence, distance int }

// A match is positions that have the same symbols as their partners on a diagonal.
type match struct{ from, to int }

// compare is commonLength that reads all the way.
func (r *refiner) compare(p, q, depth, limit int) int {
	const wordsAtOnce = 1 << 12
	a, b := uint(p+depth)*r.layout.symbolBits+64, uint(q+depth)*r.layout.symbolBits+64
	wanted, same := uint(limit-depth)*r.layout.symbolBits, uint(0)
	for same < wanted {
		words := min(int(wanted-same+63)/64, wordsAtOnce)
		found := commonBits(r.text.words, a+same, b+same, words)
		same += found
		if !r.spend(wordWork*int(found/64)+keyWork) || found < 64*uint(words) {
			break
		}
	}
	return depth + int(min(same, wanted)/r.layout.symbolBits)
}

// commonBits counts the bits that agree from two positions on, in so many words. A marker ends the
// text, so one of the two differs from the other, or its count ends, before the words do.
func commonBits(words []uint64, a, b uint, count int) uint {
	x, y := words[a/64:], words[b/64:]
	for i := range count {
		first := x[i]<<(a%64) | x[i+1]>>1>>(^a%64)
		second := y[i]<<(b%64) | y[i+1]>>1>>(^b%64)
		if first != second {
			return uint(64*i + bits.LeadingZeros64(first^second))
		}
	}
	return uint(64 * count)
}

// commonDepth skips what all the LMS suffixes have in common after depth.
func (r *refiner) commonDepth(group []uint64, depth int) int {
	first := r.layout.position(group[0])
	limit := r.text.markerDepth(first)
	for i := len(group) - 1; i > 0 && limit > depth && r.err == nil; i-- {
		limit = r.commonLength(first, r.layout.position(group[i]), depth, limit)
	}
	return limit
}
