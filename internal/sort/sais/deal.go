package sais

import (
	"context"

	"github.com/slcp/slcp/internal/codec/bitpack"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// window returns the symbols of the LMS suffix at p from depth on, and none past a marker.
// When naming, ones follow the next LMS suffix: a substring that ends is the larger.
func (s *lmsSort) window(p, depth int) uint64 {
	w := s.text.from(p + depth)
	if s.naming {
		from := p + max(depth-1, 1)
		w |= ^uint64(0) >> (uint(from+s.text.lmsDistance(from)+1-p-depth) * s.layout.symbolBits)
	}
	return s.text.packing.cut(w)
}

// deal puts the LMS suffixes in the buckets that are wanted, in text order and with their first keys.
// Each worker takes one part of the text: it counts, and then fills its share of each bucket from the end.
func (s *lmsSort) deal(ctx context.Context, progress job.Meter, units uint64) error {
	buckets := 1 << (uint(s.layout.bucketLen) * s.layout.symbolBits)
	parts := make([][]int, s.text.workers(s.text.threads, 8*buckets+16*spanLen))
	for i := range parts {
		parts[i] = make([]int, buckets)
	}
	counting := units / 4
	if err := s.scan(ctx, parts, s.count, progress.Spread(counting, uint64(s.text.spans()))); err != nil {
		return err
	}
	if !s.layOut(parts) {
		progress(units - counting)
		return nil
	}
	return s.scan(ctx, parts, s.scatter, progress.Spread(units-counting, uint64(s.text.spans())))
}

// scan visits the spans of each part, from the last to the first.
func (s *lmsSort) scan(ctx context.Context, parts [][]int, visit func(byBucket []int, sp *span), progress job.Meter) error {
	const spansAtOnce = 1024
	return par.For(ctx, len(parts), len(parts), func(_, part int) error {
		sp := new(span)
		lo, hi := s.text.spans()*part/len(parts), s.text.spans()*(part+1)/len(parts)
		for hi > lo && ctx.Err() == nil {
			count := min(hi-lo, spansAtOnce)
			for range count {
				hi--
				s.text.openSpan(sp, hi)
				visit(parts[part], sp)
			}
			progress(uint64(count))
		}
		return ctx.Err()
	})
}

// layOut turns each part's counts into the ends of its shares, and reports whether any bucket is wanted.
// The others end at 0, so that their slots are negative.
func (s *lmsSort) layOut(parts [][]int) (anyWanted bool) {
	s.starts = make([]int, len(parts[0])+1)
	clear(s.byFirst[:])
	total, toFirst := 0, uint(s.layout.bucketLen-1)*s.layout.symbolBits
	for bucket := range parts[0] {
		for _, part := range parts {
			total += part[bucket]
			part[bucket] = total
		}
		s.starts[bucket+1] = total
		s.byFirst[bucket>>toFirst] += total - s.starts[bucket]
		if s.wanted(bucket) {
			anyWanted = true
			continue
		}
		for _, part := range parts {
			part[bucket] = 0
		}
	}
	return anyWanted
}

// isPlain reports whether the windows of a span have nothing to cut.
func (s *lmsSort) isPlain(sp *span) bool {
	return !s.naming && s.text.markerDepth(sp.start) >= spanLen+64
}

func (s *lmsSort) count(counts []int, sp *span) {
	if machine.AVX2 && s.isPlain(sp) {
		countBMI2(&s.layout, sp, s.text.words, counts)
	} else {
		s.countGo(counts, sp)
	}
}

func (s *lmsSort) countGo(counts []int, sp *span) {
	for _, w := range s.listWindows(sp, sp.list()) {
		counts[s.layout.bucket(w)]++
	}
}

func (s *lmsSort) scatter(ends []int, sp *span) {
	s.text.markCareful(sp, s.layout.contextLen)
	if machine.AVX2 && s.isPlain(sp) {
		scatterBMI2(&s.layout, sp, s.text.words, ends, s.entries)
	} else {
		s.scatterGo(ends, sp)
	}
}

func (s *lmsSort) scatterGo(ends []int, sp *span) {
	lms := sp.list()
	room := s.listWindows(sp, lms)
	for i := len(lms) - 1; i >= 0; i-- {
		w := room[i]
		end := &ends[s.layout.bucket(w)]
		*end--
		if *end >= 0 {
			s.entries[*end] = lms[i] | s.layout.firstKey(w)
		}
		room[i] = uint64(max(*end-lineWords, 0))
	}
	mem.Prefetch(s.entries, room) // each bucket's next line is on its way long before it is written
}

// listWindows returns the first window of each of a span's entries.
func (s *lmsSort) listWindows(sp *span, lms []uint64) []uint64 {
	windows := sp.windows[:len(lms)]
	if !s.isPlain(sp) {
		for i, e := range lms {
			windows[i] = s.window(int(e>>1), 0)
		}
		return windows
	}
	words, width := s.text.words[1:], s.layout.symbolBits
	for i, e := range lms {
		windows[i] = bitpack.At(words, uint(e>>1)*width)
	}
	return windows
}
