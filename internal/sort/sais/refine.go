package sais

import (
	"context"
	"math/bits"

	"github.com/slcp/slcp/internal/codec/radix"
	"github.com/slcp/slcp/internal/sys/mem"
)

const (
	keyBatch  = 64 // keys that are read behind one batch of prefetches
	lineWords = 8  // in a cache line
)

// A refiner is one worker of an lmsSort.
type refiner struct {
	whole   *lmsSort
	text    *Text
	layout  layout
	ctx     context.Context
	radix   radix.Sorter
	work    int // not yet charged
	err     error
	ahead   [2 * keyBatch]uint64
	matches map[diagonal]match // the latest long one on each
}

// spend reports whether the sort may go on after this much more work.
func (r *refiner) spend(work int) bool {
	r.work += work
	if r.work >= tieEffort<<16 && r.err == nil {
		r.err = r.ctx.Err()
		if !r.whole.naming && r.whole.credit.Add(-int64(r.work)) < 0 {
			r.err = errTies
		}
		r.work = 0
	}
	return r.err == nil
}

// refine sorts LMS suffixes that are in text order and agree before their keys.
func (r *refiner) refine(group []uint64, keys keying) {
	for group != nil {
		r.radix.Sort(group, r.layout.low)
		r.layout.markTies(group, r.text.words)
		var largest tie // left to the loop, to keep the stack shallow
		var fetched tie // waits for its text while the next tie is found
		for hi := 1; hi < len(group) && r.err == nil; hi++ {
			if group[hi] < tied {
				continue
			}
			lo := hi - 1
			for hi < len(group) && group[hi] >= tied {
				hi++
			}
			if r.isSettled(group[lo:hi], keys.depth) {
				continue
			}
			t := tie{group[lo:hi], r.depthOf(group[lo:hi], keys)}
			if r.compares(t.entries) {
				r.fetchSuffixes(t.entries, t.depth)
				fetched, t = t, fetched
				r.sortByComparing(t.entries, t.depth)
				continue
			}
			if len(t.entries) > len(largest.entries) {
				t, largest = largest, t
			}
			r.refine(r.rekey(t))
		}
		r.sortByComparing(fetched.entries, fetched.depth)
		if len(largest.entries) == len(group) && !r.whole.naming {
			largest.depth = r.commonDepth(group, largest.depth)
		}
		group, keys = r.rekey(largest)
	}
}

// A tie is LMS suffixes that agree up to a depth.
type tie struct {
	entries []uint64
	depth   int
}

// prefetch starts loading the text that the keys of the first few of the entries will read.
func (r *refiner) prefetch(entries []uint64, depth int, keys keying) {
	ahead := r.ahead[:0]
	for _, e := range entries[:min(len(entries), keyBatch)] {
		ahead = append(ahead, r.text.wordOf(r.layout.position(e)+depth))
	}
	if keys.pivot != noPivot {
		for _, word := range ahead {
			ahead = append(ahead, word+lineWords)
		}
	}
	mem.Prefetch(r.text.words, ahead)
}

// rekey gives a tie its next keys. It returns nil if that is empty, or the work cannot be afforded.
func (r *refiner) rekey(t tie) ([]uint64, keying) {
	keys := keying{pivot: noPivot}
	if t.entries != nil && !r.whole.naming {
		keys = r.choosePivot(t.entries, t.depth)
	}
	if keys.pivot == noPivot {
		keys.depth = t.depth + r.layout.keyLen
	}
	shift := 64 - uint(r.layout.keyLen)*r.layout.symbolBits
	r.prefetch(t.entries, t.depth, keys)
	for rest := t.entries; len(rest) > 0; {
		some := rest[:min(len(rest), keyBatch)]
		if !r.spend(keyWork * len(some)) {
			return nil, keys
		}
		if rest = rest[len(some):]; len(rest) > 0 {
			r.prefetch(rest, t.depth, keys)
		}
		for i, e := range some {
			var key uint64
			if p := r.layout.position(e); keys.pivot == noPivot {
				key = r.whole.window(p, t.depth) >> (shift % 64)
			} else {
				key = r.pivotKey(p, keys)
			}
			some[i] = key<<(r.layout.low%64) | e&r.layout.lowMask
		}
	}
	return t.entries, keys
}

// isSettled reports whether LMS suffixes that agree up to depth may stay in any order.
func (r *refiner) isSettled(tie []uint64, depth int) bool {
	if !r.whole.naming {
		return r.alike(tie)
	}
	p := r.layout.position(tie[0])
	from := p + max(depth-64, 1)
	return from+r.text.lmsDistance(from) < p+depth-1 // their substrings have ended
}

// compares reports whether a tie is finished by comparing, and not by another key.
func (r *refiner) compares(tie []uint64) bool { return !r.whole.naming && len(tie) <= compareUpTo }

// alike reports whether the LMS suffixes' chains write the same symbols and have no anchors.
func (r *refiner) alike(tie []uint64) bool {
	var differ, flags uint64
	for _, e := range tie {
		differ, flags = differ|(e^tie[0]), flags|e
	}
	differ &= r.layout.contextMask
	if differ == 0 || flags&careful != 0 {
		return flags&careful == 0
	}
	return r.layout.chainEndsWithin(tie[0], uint(bits.TrailingZeros64(differ))-r.layout.low)
}
