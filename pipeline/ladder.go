package pipeline

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/build/workspace"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
)

// buildLadder gives the draft its ladder, if its runs are long enough for one.
func (r *run) buildLadder(ctx context.Context, d *draft) error {
	if !d.shape.Ladder {
		return nil
	}
	for _, candidate := range r.candidates(d, store.Ladder) {
		if r.usableLadder(ctx, d, candidate) {
			d.paths[store.Ladder] = candidate
			return nil
		}
	}
	d.paths[store.Ladder] = r.space.Checkpoint(string(store.Ladder))
	progress := r.report.meter("ladder", int64(d.csa.Symbols))
	progress.advance(0)
	env := r.env(r.budget.Working(), progress.advance)
	env.Cramped = warnOfNoRoom(r.report, r.budget, "for a level of the ladder, so part of it is read from disk")
	err := stages.Ladder(ctx, env, d.paths[store.CSA], d.paths[store.Ladder])
	if _, short := errors.AsType[*job.MemoryError](err); short {
		return fmt.Errorf("%w, or with --ladder no, which is slower to scan and to query", explain(err, r.budget, plan.Budget.Working, 1))
	}
	if err != nil {
		return err
	}
	progress.finish()
	return nil
}

// ladderBegun reports whether the work folder holds a ladder, or checkpoints of one.
func (r *run) ladderBegun() bool {
	path := r.space.Checkpoint(string(store.Ladder))
	return workspace.Exists(path) || ladder.LogsBeside(path).Begun()
}

func (r *run) usableLadder(ctx context.Context, d *draft, path string) bool {
	csa, err := csafile.Open(d.paths[store.CSA])
	if err != nil {
		return false
	}
	defer func() { _ = csa.Close() }() // only read
	l, err := ladder.Open(path, ladder.CSA{File: csa.File, BWT: csa.BWT})
	if err != nil {
		return false
	}
	defer func() { _ = l.Close() }() // only read
	return l.File().Verify(ctx, r.config.Threads, true) == nil
}

// foreseeLadder warns once, as soon as the parts so far suggest that the ladder will not fit.
// It does not stop the command, since the whole may yet have too many runs for a ladder.
func (r *run) foreseeLadder() {
	if !r.watchesLadder {
		return
	}
	if need := plan.LadderNeed(journal.Measures(r.journal.CurrentParts()), r.expectedSymbols(), r.budget.Geometry); need > r.budget.Working() {
		r.watchesLadder = false
		r.report.warnf("the ladder, which is built after the merges, may not fit the memory budget; what is indexed so far calls for %s; "+
			"stop and run the same command with that or more, or with --ladder no, and it resumes", job.MemoryFlag(r.budget.Least(plan.Budget.Working, need)))
	}
}

// expectedSymbols returns those of the whole collection as far as its input tells, or 0.
func (r *run) expectedSymbols() uint64 {
	if r.intake == nil {
		return 0
	}
	return uint64(r.intake.inherited() + r.intake.expected.Load())
}

// noRoomToScan is for warnOfNoRoom.
const noRoomToScan = "to use the ladder, so the scan walks every symbol"

// warnOfNoRoom returns a job.Env.Cramped that says once that there is no room for a ladder, and what follows.
func warnOfNoRoom(report *reporter, b plan.Budget, what string) func(more int64) {
	var once sync.Once
	return func(more int64) {
		once.Do(func() {
			report.warnf("the memory budget has no room %s, which is many times slower; %s would be fast",
				what, job.MemoryFlag(b.Least(plan.Budget.Working, b.Working()+more)))
		})
	}
}
