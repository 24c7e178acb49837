package pfp

import (
	"slices"

	"github.com/slcp/slcp/internal/codec/bitpack"
	"github.com/slcp/slcp/internal/sys/mem"
)

const (
	fetchSize = 64 // items that are prefetched at once
	keyRounds = 16 // ties that outlast so many keys are compared to their ends
)

// An untier sorts items by the strings that they stand for, none of which is a prefix of another.
// Each round sorts on one key, and the items that tie wait until there are enough to fetch their next keys together.
//
// A tie of plain nodes with the same letter before them gives the same BWT in any order, and is left as it is.
type untier struct {
	text       packed
	indexed    []site // where the items that have an index start
	letterBits uint   // the low ones of a key, which hold that letter
	waiting    [keyRounds][]tie
}

// A tie is items with equal keys.
type tie struct {
	items []item
	exact bool // another node may come between them, so even plain ones must be in order
}

func (u *untier) positionOf(it item) int {
	if it.site.detail() == 0 {
		return u.indexed[it.index()].position()
	}
	return it.site.position()
}

func (u *untier) compare(a, b item) int { return u.text.compare(u.positionOf(a), u.positionOf(b)) }

// finish sorts items that are in order by their keys, but for so many low bits. Their keys change, but for the letters.
func (u *untier) finish(items []item, open uint) {
	u.findTies(items, open, 0, false)
	u.untie(0)
}

// findTies makes the ties of a round wait.
func (u *untier) findTies(items []item, open uint, round int, exact bool) {
	letters := uint64(1)<<u.letterBits - 1
	always := oneIf(exact)
	passed := 0 // the end of the last tie, which may have its later keys by now
	for hi := 1; hi < len(items); hi++ {
		a, b := items[hi-1], items[hi]
		differ := a.key ^ b.key
		orderMatters := oneIf(differ&letters != 0) | oneIf(min(a.site.detail(), b.site.detail()) == 0) | always
		if oneIf(differ>>(open%64) == 0)&orderMatters == 0 {
			continue
		}
		lo := hi - 1
		for lo > passed && (items[lo-1].key^b.key)>>open == 0 {
			lo--
		}
		for hi < len(items) && (items[hi].key^b.key)>>open == 0 {
			hi++
		}
		if open > u.letterBits {
			u.refine(tie{items[lo:hi], exact}, round)
		} else {
			u.wait(tie{items[lo:hi], exact}, round)
		}
		passed = hi
	}
}

func (u *untier) refine(t tie, round int) {
	sortByKey(t.items)
	u.findTies(t.items, u.letterBits, round, t.exact)
}

func (u *untier) wait(t tie, round int) {
	if round == keyRounds {
		slices.SortFunc(t.items, u.compare)
		return
	}
	u.waiting[round] = append(u.waiting[round], t)
	if len(u.waiting[round]) == tieBatch {
		u.untie(round)
	}
}

// untie sorts the waiting ties of a round to the end.
func (u *untier) untie(round int) {
	if round == keyRounds || len(u.waiting[round]) == 0 {
		return
	}
	var wanted [fetchSize]*item
	count, depth := 0, uint(round+1)*(64-u.letterBits)
	for _, t := range u.waiting[round] {
		for i := range t.items {
			wanted[count] = &t.items[i]
			if count++; count == len(wanted) {
				u.fetchKeys(wanted[:], depth)
				count = 0
			}
		}
	}
	u.fetchKeys(wanted[:count], depth)
	for _, t := range u.waiting[round] {
		u.refine(t, round+1)
	}
	u.waiting[round] = u.waiting[round][:0]
	u.untie(round + 1)
}

// fetchKeys gives items the keys that start so many bits in.
func (u *untier) fetchKeys(items []*item, depth uint) {
	var ahead [fetchSize + 1]uint64
	var bits [fetchSize]uint
	count := 0
	for _, it := range items {
		ahead[count] = uint64(it.index())
		count += oneIf(it.site.detail() == 0)
	}
	mem.Prefetch(mem.Cast[uint64](u.indexed), ahead[:count])
	for i, it := range items {
		bits[i] = u.text.bitOf(u.positionOf(*it)) + depth
		ahead[i] = uint64(bits[i] / 64)
	}
	mem.Prefetch(u.text.words, ahead[:len(items)])
	letters := uint64(1)<<u.letterBits - 1
	for i, it := range items {
		it.key = bitpack.At(u.text.words, bits[i])&^letters | it.key&letters
	}
}
