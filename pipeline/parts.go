package pipeline

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
)

// mergeDue does the merges that should not wait for further chunks, unless spare has room
// for the next. It stops the build as soon as a CSA is too large to be scanned.
func (r *run) mergeDue(ctx context.Context, spare int64, progress *meter) error {
	_, beside := r.budget.NextMergeBeside(journal.Measures(r.journal.CurrentParts()), spare)
	if !beside {
		if err := r.mergeParts(ctx, r.budget.Reading(), false, progress); err != nil {
			return err
		}
	}
	r.foreseeLadder()
	for _, p := range r.journal.CurrentParts() {
		books := job.NewLedger(job.Env{Memory: r.budget.Working()})
		if err := stages.ReserveScan(books, p.Size, r.budget.Geometry, p.Symbols); err != nil {
			return err
		}
	}
	return nil
}

// mergeBeside does the merges that are due while chunks are being sorted, as long as they fit.
func (r *run) mergeBeside(ctx context.Context, spare int64, progress *meter) error {
	for {
		parts := r.journal.CurrentParts()
		i, fits := r.budget.NextMergeBeside(journal.Measures(parts), spare)
		if !fits {
			return nil
		}
		progress.advance(0)
		err := r.mergePair(ctx, r.env(spare, progress.advance), parts[i], parts[i+1])
		if _, short := errors.AsType[*job.MemoryError](err); short {
			return nil // it has all the memory in its turn
		}
		if err != nil {
			return err
		}
	}
}

// mergeAll leaves the journal with one part.
func (r *run) mergeAll(ctx context.Context, progress *meter) error {
	progress.expectMore(plan.RanksLeft(journal.Measures(r.journal.CurrentParts()), r.budget.Geometry, r.budget.Working()))
	if err := r.mergeParts(ctx, r.budget.Working(), true, progress); err != nil {
		return err
	}
	progress.finish()
	return nil
}

// mergeParts does the merges that the plan calls for. final says that no more parts will come.
func (r *run) mergeParts(ctx context.Context, memory int64, final bool, progress *meter) error {
	for {
		parts := r.journal.CurrentParts()
		measures := journal.Measures(parts)
		i, due := plan.NextMerge(measures, r.budget.Geometry, memory, final)
		if !due {
			return nil
		}
		r.foreseeLadder()
		progress.takeTurn()
		progress.advance(0)
		err := r.mergePair(ctx, r.env(memory, progress.advance), parts[i], parts[i+1])
		if short, ok := errors.AsType[*job.MemoryError](err); ok {
			short.Need = max(short.Need, plan.MergeNeed(measures, r.budget.Geometry))
		}
		if err != nil {
			return err
		}
	}
}

// mergePair replaces two neighbours by one checkpoint.
func (r *run) mergePair(ctx context.Context, env job.Env, a, b journal.Part) error {
	j := r.journal
	var err error
	if r.rankShards == nil {
		err = stages.Merge(ctx, env, j.Path(a), j.Path(b), j.Checkpoint(a.Lo, b.Hi))
	} else {
		err = stages.GatherMerge(ctx, env, j.Path(a), j.Path(b), j.Checkpoint(a.Lo, b.Hi), r.rankShards)
	}
	if err != nil {
		return r.blameMerge(err, a, b)
	}
	if err := j.CommitPart(a.Lo, b.Hi); err != nil {
		return err
	}
	for _, p := range []journal.Part{a, b} {
		if !p.Own {
			continue
		}
		if err := errors.Join(r.space.Remove(rank.TextPath(j.Path(p))), r.space.Remove(j.Path(p))); err != nil {
			return err
		}
	}
	return nil
}
