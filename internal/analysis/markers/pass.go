package markers

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// seedLength is that of the branches that are tasks. There are up to 4,096.
	seedLength = 6
	// seedBytes bounds them, and the shorter ones that they are made from.
	seedBytes = 4 << (2 * seedLength) * branchBytes
)

// worker is one goroutine's share of a pass.
type worker struct {
	forks forkFinder
	judge *judge
}

// work goes on until no more than so many branches wait.
func (w *worker) work(ctx context.Context, waiting int) error {
	for w.forks.count > waiting {
		if err := cmp.Or(w.judge.source.Guard(w.forks.step), ctx.Err()); err != nil {
			return err
		}
		for _, h := range w.forks.heads {
			if err := w.judge.add(ctx, h); err != nil {
				return err
			}
		}
	}
	return nil
}

// pass tries every head, and gives the ends of those within the limits to found, one at a time and in no order.
// It reports so many units of progress.
func (s *search) pass(ctx context.Context, l *limits, units uint64, found func(end) error) error {
	var mu sync.Mutex
	inTurn := func(e end) error {
		mu.Lock()
		defer mu.Unlock()
		return found(e)
	}
	leastRows := max(excess(l.minIn, l.tolerance.Load()), 1)
	if s.workers == nil {
		s.workers = make([]worker, s.env.Threads)
	}
	for i := range s.workers {
		w := &s.workers[i]
		if w.judge == nil {
			w.judge = newJudge(s)
		}
		w.forks.bwt, w.forks.k, w.forks.leastRows = s.source.CSA.BWT, s.K, leastRows
		w.judge.limits, w.judge.pass = l, inTurn
	}
	var seeds []branch
	if err := s.source.Guard(func() { seeds = s.workers[0].forks.seeds() }); err != nil {
		return err
	}
	meter := job.Meter(s.env.Advance).Spread(units, uint64(len(seeds)))
	// A worker leaves its last few branches for later, so that its batches stay full.
	err := par.For(ctx, s.env.Threads, len(seeds), func(worker, i int) error {
		defer meter(1)
		s.workers[worker].forks.push(&seeds[i])
		return s.workers[worker].work(ctx, branchBatch-1)
	})
	if err != nil {
		return err
	}
	return par.For(ctx, s.env.Threads, len(s.workers), func(_, i int) error {
		if err := s.workers[i].work(ctx, 0); err != nil {
			return err
		}
		return s.workers[i].judge.flush(ctx)
	})
}

// seeds returns all the branches of seedLength bases, or of k-1 if that is less.
func (f *forkFinder) seeds() []branch {
	seeds := []branch{emptyBranch(f.bwt)}
	for range min(seedLength, f.k-1) {
		var longer []branch
		for batch := range slices.Chunk(seeds, branchBatch) {
			f.extend(batch)
			longer = append(longer, f.longer...)
		}
		seeds = longer
	}
	return seeds
}
