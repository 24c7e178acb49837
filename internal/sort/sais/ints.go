package sais

import (
	"context"
	"slices"
	"unsafe"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
)

// Index is a position in a string of integers. The sign is borrowed while sorting.
type Index interface{ int32 | int64 }

// lookAhead is how many entries are prefetched at once.
const lookAhead = 64

// Ints writes to sa the suffix array of a text of integers in [0, sigma). A suffix that
// is a prefix of another sorts first. spare is scratch, of at least sigma elements and
// half as many as the text; twice sigma saves time. Progress gets at most its length.
func Ints[I Index](ctx context.Context, text, sa, spare []I, sigma int, progress job.Meter) error {
	return sortInts(ctx, text, sa, spare, sigma, recursion{progress: progress, units: uint64(len(text))})
}

func sortInts[I Index](ctx context.Context, text, sa, spare []I, sigma int, r recursion) error {
	if len(text) < 2 {
		clear(sa)
		return nil
	}
	s := intSort[I]{ctx: ctx, recursion: r, text: text, sa: sa, next: spare[:sigma]}
	if len(spare) >= 2*sigma {
		s.counts = spare[sigma : 2*sigma]
		s.count(s.counts)
	}
	clear(sa)
	s.bounds(true)
	m := 0
	s.eachLMS(func(lms []I) {
		for _, p := range lms {
			s.next[text[p]]--
			sa[s.next[text[p]]] = p
		}
		m += len(lms)
	})
	if m > 1 {
		if err := s.sortLMS(m, spare); err != nil {
			return err
		}
		s.placeLMS(m)
	}
	return s.induce(false)
}

type intSort[I Index] struct {
	ctx          context.Context
	recursion    recursion
	text, sa     []I
	next, counts []I // by symbol; counts may be nil
	ahead        [lookAhead]uint64
}

func (s *intSort[I]) count(counts []I) {
	clear(counts)
	for _, c := range s.text {
		counts[c]++
	}
}

// bounds points next at the starts or the ends of the buckets.
func (s *intSort[I]) bounds(ends bool) {
	counts := s.counts
	if counts == nil {
		counts = s.next
		s.count(counts)
	}
	var total I
	for c, count := range counts {
		s.next[c] = total
		if ends {
			s.next[c] += count
		}
		total += count
	}
}

// eachLMS visits the LMS suffixes from last to first, some at a time.
func (s *intSort[I]) eachLMS(visit func(lms []I)) {
	var lms [256]I
	var small int64 // 1 if the suffix at p is S-type
	for p := len(s.text) - 1; p > 0; {
		count := 0
		for stop := max(p-len(lms), 0); p > stop; p-- {
			before := int64(uint64(int64(s.text[p-1])-int64(s.text[p])-small) >> 63)
			lms[count%len(lms)] = I(p)
			count += int(small &^ before)
			small = before
		}
		visit(lms[:count])
	}
}

// prefetch starts loading array[i>>shift] for the lookAhead values of i at sa[from:].
func (s *intSort[I]) prefetch(array []I, from int, shift uint) {
	if from < 0 || from+lookAhead > len(s.sa) {
		return
	}
	for i, p := range (*[lookAhead]I)(s.sa[from:]) {
		s.ahead[i] = uint64(max(p, 0)) >> shift * uint64(unsafe.Sizeof(p)) / 8
	}
	mem.Prefetch(mem.Cast[uint64](array), s.ahead[:])
}

// prefetchBuckets starts loading the bucket bounds that the entries at sa[from:] will move.
func (s *intSort[I]) prefetchBuckets(from int) {
	if from < 0 || from+lookAhead > len(s.sa) || len(s.next) < 1<<17 {
		return
	}
	for i, p := range (*[lookAhead]I)(s.sa[from:]) {
		s.ahead[i] = uint64(s.text[max(p-1, 0)]) * uint64(unsafe.Sizeof(p)) / 8
	}
	mem.Prefetch(mem.Cast[uint64](s.next), s.ahead[:])
}

// induce sorts all suffixes from the LMS suffixes at the ends of their buckets. An entry is
// complemented while the scan in hand must not induce from it. If lmsOnly, the only
// negative entries left are the LMS suffixes, in order of their substrings.
func (s *intSort[I]) induce(lmsOnly bool) error {
	n := len(s.sa)
	s.bounds(false)
	last := I(n - 1)
	if s.text[n-2] < s.text[n-1] {
		last = ^last
	}
	s.sa[s.next[s.text[n-1]]] = last
	s.next[s.text[n-1]]++
	progress := s.recursion.scanMeter(n)
	for lo := 0; lo < n; lo += lookAhead {
		if err := s.passing(lo, progress); err != nil {
			return err
		}
		s.prefetch(s.text, lo+2*lookAhead, 0)
		s.prefetchBuckets(lo + lookAhead)
		induceLarge(s.text, s.sa, s.next, lo, min(lo+lookAhead, n), lmsOnly)
	}
	s.bounds(true)
	progress = s.recursion.scanMeter(n)
	for hi := n; hi > 0; hi -= lookAhead {
		if err := s.passing(n-hi, progress); err != nil {
			return err
		}
		s.prefetch(s.text, hi-3*lookAhead, 0)
		s.prefetchBuckets(hi - 2*lookAhead)
		induceSmall(s.text, s.sa, s.next, max(hi-lookAhead, 0), hi, lmsOnly)
	}
	return nil
}

// passing is told how far a scan has come. Now and then it reports progress, and whether to stop.
func (s *intSort[I]) passing(done int, progress job.Meter) error {
	const every = 1 << 20
	if done%every != 0 {
		return nil
	}
	progress(every)
	return s.ctx.Err()
}

// sign is -1 for a negative x, and otherwise 0.
func sign[I Index](x I) I { return I(int64(x) >> 63) }

func induceLarge[I Index](text, sa, next []I, lo, hi int, lmsOnly bool) {
	for i := lo; i < hi; i++ {
		p := sa[i]
		sa[i] = ^p
		if lmsOnly {
			sa[i] = max(^p, 0)
		}
		if p > 0 {
			c := text[p-1]
			sa[next[c]] = (p - 1) ^ sign(text[max(p-2, 0)]-c)
			next[c]++
		}
	}
}

func induceSmall[I Index](text, sa, next []I, lo, hi int, lmsOnly bool) {
	for i := hi - 1; i >= lo; i-- {
		p := sa[i]
		if !lmsOnly {
			sa[i] = p ^ sign(p)
		}
		if p > 0 {
			c := text[p-1]
			next[c]--
			sa[next[c]] = (p - 1) ^ sign(c-text[max(p-2, 0)])
		}
	}
}

// sortLMS leaves the m LMS suffixes in order at the start of sa. They start at the ends of their buckets.
func (s *intSort[I]) sortLMS(m int, spare []I) error {
	sa, n, r := s.sa, len(s.sa), s.recursion
	if _, found, err := restoreMilestone(r, orderedLMS, sa[:m]); found {
		r.skip(2 + belowShares)
		return err
	}
	distinct, err := s.reduce(m)
	if err != nil || distinct == m {
		r.skip(belowShares)
		return err
	}
	reduced := sa[n-m:]
	if gap := sa[m : n-m]; len(gap) > len(spare) {
		spare = gap
	}
	if err := sortInts(s.ctx, reduced, sa[:m], spare, distinct, r.below()); err != nil {
		return err
	}
	at := m
	s.eachLMS(func(lms []I) {
		at -= len(lms)
		slices.Reverse(lms)
		copy(reduced[at:], lms)
	})
	for i, rank := range sa[:m] {
		sa[i] = reduced[rank]
	}
	if s.counts != nil {
		s.count(s.counts)
	}
	return saveMilestone(s.ctx, r, orderedLMS, sa[:m], 0)
}

// reduce leaves the names of the m LMS substrings at the end of sa, in text order.
// If all are distinct, it leaves the LMS suffixes in order at the start instead.
func (s *intSort[I]) reduce(m int) (distinct int, err error) {
	sa, n, r := s.sa, len(s.sa), s.recursion
	if distinct, found, err := restoreMilestone(r, reducedString, sa[n-m:]); found {
		r.skip(2)
		return distinct, err
	}
	if err := s.induce(true); err != nil {
		return 0, err
	}
	at := 0
	for _, p := range sa {
		sa[at] = ^p
		at -= int(sign(p))
	}
	if distinct = s.name(m); distinct == m {
		return m, saveMilestone(s.ctx, r, orderedLMS, sa[:m], 0)
	}
	at = n - 1
	for i := m + (n-1)/2; i >= m; i-- {
		name := sa[i]
		sa[at] = ^name
		at += int(sign(name))
	}
	return distinct, saveMilestone(s.ctx, r, reducedString, sa[n-m:], distinct)
}

// name writes the complement of the name of the substring of each LMS suffix p to sa[m+p/2].
func (s *intSort[I]) name(m int) (distinct int) {
	text, slots := s.text, s.sa[m:]
	clear(slots)
	end := I(0) // the last substring gets a length of its own
	s.eachLMS(func(lms []I) {
		for _, p := range lms {
			slots[p/2], end = max(end-p+1, 0), p
		}
	})
	var previous []I
	for i, p := range s.sa[:m] {
		if i%lookAhead == 0 {
			s.prefetch(text, i+lookAhead, 0)
			s.prefetch(slots, i+lookAhead, 1)
		}
		substring := text[p : p+slots[p/2]]
		if i == 0 || !slices.Equal(substring, previous) {
			distinct++
		}
		slots[p/2], previous = -I(distinct), substring
	}
	return distinct
}

// placeLMS moves the sorted LMS suffixes to the ends of their buckets.
func (s *intSort[I]) placeLMS(m int) {
	s.bounds(true)
	clear(s.sa[m:])
	for i := m - 1; i >= 0; i-- {
		if i%lookAhead == 0 {
			s.prefetch(s.text, i-2*lookAhead, 0)
		}
		p := s.sa[i]
		s.sa[i] = 0
		s.next[s.text[p]]--
		s.sa[s.next[s.text[p]]] = p
	}
}
