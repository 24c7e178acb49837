package sais

import (
	"context"
	"math/bits"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// sortByNames orders LMS suffixes that are sorted by their substrings, with equal ones tied,
// by sorting the suffixes of the string of the substrings' names.
func sortByNames[I Index](ctx context.Context, s *lmsSort, progress job.Meter, units uint64) error {
	m := s.text.LMS
	names, err := mem.Alloc[I](m)
	if err != nil {
		return err
	}
	defer mem.Free(names)
	ranks, err := mem.Alloc[I](len(s.text.isLMS))
	if err != nil {
		return err
	}
	defer mem.Free(ranks)
	for i := 1; i < len(ranks); i++ {
		ranks[i] = ranks[i-1] + I(bits.OnesCount64(s.text.isLMS[i-1]))
	}
	distinct, err := writeNames(ctx, s, names, ranks)
	if err != nil {
		return err
	}

	room := mem.Cast[I](s.entries)
	sa, spare := room[:m], room[m:]
	if len(spare) < m {
		if spare, err = mem.Alloc[I](m); err != nil {
			return err
		}
		defer mem.Free(spare)
	}
	if err := sortInts(ctx, names, sa, spare, distinct, recursion{log: s.log, progress: progress, units: units}); err != nil {
		return err
	}

	lms := names
	err = par.Ranges(ctx, s.text.threads, s.text.spans(), 256, func(lo, hi int) {
		sp := new(span)
		for i := lo; i < hi; i++ {
			s.text.openSpan(sp, i)
			s.text.markCareful(sp, s.layout.contextLen)
			for j, e := range sp.list() {
				lms[int(ranks[i*spanWords])+j] = I(e)
			}
		}
	})
	if err != nil {
		return err
	}
	// An entry may be twice as wide as an index, so the upper half goes first.
	for hi := m; hi > 0 && err == nil; {
		base := min((hi+1)/2, hi-1)
		err = par.Ranges(ctx, s.text.threads, hi-base, 1<<16, func(lo, hi int) {
			entries := s.entries[base+lo : base+hi]
			for i, rank := range sa[base+lo : base+hi] {
				entries[i] = uint64(lms[rank]) & s.layout.lowMask
			}
			for i, e := range entries {
				entries[i] |= s.text.before(s.layout.position(e)) << (s.layout.low % 64) & s.layout.contextMask
			}
		})
		hi = base
	}
	return err
}

// onesBefore counts the ones among the first bits of a word, from the top.
func onesBefore(word uint64, count uint) int { return bits.OnesCount64(word >> 1 >> (^count % 64)) }

// writeNames numbers the distinct substrings and lists the numbers in text order.
func writeNames[I Index](ctx context.Context, s *lmsSort, names, ranks []I) (distinct int, err error) {
	const part = 1 << 16
	firsts := make([]int, s.text.LMS/part+2)
	err = par.Ranges(ctx, s.text.threads, s.text.LMS, part, func(lo, hi int) {
		count := hi - lo
		for _, e := range s.entries[lo:hi] {
			count -= int(e / tied)
		}
		firsts[lo/part+1] = count
	})
	if err != nil {
		return 0, err
	}
	for i := 1; i < len(firsts); i++ {
		firsts[i] += firsts[i-1]
	}
	return firsts[len(firsts)-1], par.Ranges(ctx, s.text.threads, s.text.LMS, part, func(lo, hi int) {
		name := I(firsts[lo/part] - 1)
		for _, e := range s.entries[lo:hi] {
			p := uint(s.layout.position(e))
			name += 1 - I(e/tied)
			names[int(ranks[p/64])+onesBefore(s.text.isLMS[p/64], p%64)] = name
		}
	})
}
