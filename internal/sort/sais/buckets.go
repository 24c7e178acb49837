package sais

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"

	"github.com/slcp/slcp/internal/codec/radix"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// Work on ties is counted in about nanoseconds. The sort may spend workAhead a symbol,
// and workEarned for each LMS suffix that it has finished.
const (
	keyWork    = 12
	wordWork   = 1
	workAhead  = 3
	workEarned = 120
)

var errTies = errors.New("ties are too costly")

// lmsSort puts the LMS suffixes in order and gives each its context.
type lmsSort struct {
	text    *Text
	layout  layout
	entries []uint64
	log     *lmsLog
	naming  bool // order them by their substrings only

	credit  atomic.Int64 // the work that may still go into ties
	starts  []int        // of the buckets, and their end
	byFirst [symbols]int // how many start with each symbol
}

// run reports so many units of progress.
func (s *lmsSort) run(ctx context.Context, progress job.Meter, units uint64) error {
	var reported atomic.Uint64
	if !s.log.has(namingRecord) || s.log.covers(0, len(s.entries)) {
		s.credit.Store(int64(tieEffort * workAhead * (s.text.Symbols + 1<<16)))
		err := s.sortBuckets(ctx, func(more uint64) { reported.Add(more); progress(more) }, units)
		if err == nil {
			return s.log.restoreSegments(ctx, s.workers())
		}
		if !errors.Is(err, errTies) {
			return err
		}
		if err := s.log.noteNaming(ctx); err != nil {
			return err
		}
	}
	return s.name(ctx, progress, units-reported.Load())
}

// name is run for a text whose ties are too costly.
func (s *lmsSort) name(ctx context.Context, progress job.Meter, units uint64) error {
	s.naming = true
	byBuckets := units / 4
	if err := s.sortBuckets(ctx, progress, byBuckets); err != nil {
		return err
	}
	sort := sortByNames[int32]
	if s.text.Symbols >= wideFrom {
		sort = sortByNames[int64]
	}
	if err := sort(ctx, s, progress, units-byBuckets); err != nil {
		return err
	}
	return s.log.saveRest(ctx, s.workers())
}

// workers returns how many may have a buffer.
func (s *lmsSort) workers() int {
	return s.text.workers(s.text.threads, 8*s.text.bufferLen(s.text.threads))
}

// wanted reports whether a bucket is to be sorted: it is not empty, nor in the log.
func (s *lmsSort) wanted(bucket int) bool {
	lo, hi := s.starts[bucket], s.starts[bucket+1]
	return lo < hi && (s.naming || !s.log.covers(lo, hi))
}

func (s *lmsSort) sortBuckets(ctx context.Context, progress job.Meter, units uint64) error {
	dealing := units / 4
	if err := s.deal(ctx, progress, dealing); err != nil {
		return err
	}
	finished := progress.Spread(units-dealing, uint64(len(s.entries)))
	refiners := make([]*refiner, s.workers())
	return par.For(ctx, len(refiners), len(s.starts)-1, func(worker, bucket int) error {
		lo, hi := s.starts[bucket], s.starts[bucket+1]
		if s.wanted(bucket) {
			if refiners[worker] == nil {
				refiners[worker] = &refiner{whole: s, text: s.text, layout: s.layout, ctx: ctx, radix: radix.NewSorter(ctx, s.text.bufferLen(s.text.threads))}
			}
			if err := s.sortBucket(ctx, refiners[worker], lo, hi); err != nil {
				return err
			}
		}
		if lo < hi {
			finished(uint64(hi - lo))
			s.credit.Add(int64(tieEffort * workEarned * (hi - lo)))
		}
		return nil
	})
}

func (s *lmsSort) sortBucket(ctx context.Context, r *refiner, lo, hi int) error {
	r.refine(s.entries[lo:hi], keying{depth: s.layout.bucketLen + s.layout.keyLen, pivot: noPivot})
	if err := cmp.Or(r.err, ctx.Err()); err != nil || s.naming { // the radix sort stops without a word
		return err
	}
	return s.log.sorted(ctx, lo, hi, r.radix.Buffer)
}
