package pipeline

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/build/workspace"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/sys/job"
)

// run is one call of a command that writes an index.
type run struct {
	config  config
	rig     job.Rig
	budget  plan.Budget
	report  *reporter
	space   *workspace.Workspace
	journal *journal.Journal // nil until the lock is held
	task    journal.Task
	catalog *seqio.Catalog // nil unless the command reads sequence files
	intake  *intake        // likewise
	summary Summary

	cramped       func(more int64) // if not nil, warns that a scan has no room for the ladder
	watchesLadder bool             // whether a warning is still due if the ladder outgrows the budget
	joinsOlder    bool             // whether an index goes in that was published without a proof

	origin     *source // if not nil, the index whose records are built again, with its options
	tookOrigin bool    // whether the catalog has those records
	extends    bool    // whether the inputs are added to the index
	replaces   bool    // whether the new index takes the place of its origin

	rankShards []string // if not nil, the ranking of the command's one merge has been done into these
}

// newRun checks the options and the folders, and changes nothing.
func newRun(ctx context.Context, index string, o Options) (*run, error) {
	c, err := newConfig(o)
	if err != nil {
		return nil, err
	}
	rig := job.RigOf(ctx)
	space, err := workspace.Locate(rig.FS, index, o.Work)
	if err != nil {
		return nil, err
	}
	space.LockWait = rig.LockWait
	return &run{config: c, budget: c.budget(rig), report: newReporter(o), space: space, rig: rig}, nil
}

// newReadingRun is newRun for a command that reads files.
func newReadingRun(ctx context.Context, index string, o Options) (*run, error) {
	r, err := newRun(ctx, index, o)
	if err != nil {
		return nil, err
	}
	return r, r.config.checkDNA(r.config.alphabet)
}

func hashOf(words []string) uint64 { return xxhash.Sum64String(strings.Join(words, "\x00")) }

// lock opens the workspace and loads its journal, unless that has been done.
func (r *run) lock(ctx context.Context) (err error) {
	if r.journal != nil {
		return nil
	}
	if err := r.space.Open(ctx, r.report.warn); err != nil {
		return err
	}
	r.journal, err = journal.Load(r.space, r.config.Threads, r.report.notice)
	return err
}

// openIndex returns the index that the command changes, once nobody else can.
func (r *run) openIndex(ctx context.Context) (*existing, error) {
	if err := r.lock(ctx); err != nil {
		return nil, err
	}
	return openExisting(r.space.Index)
}

// begin takes the lock, and the checkpoints that an earlier run of the task has left.
func (r *run) begin(ctx context.Context, t journal.Task) error {
	if err := r.lock(ctx); err != nil {
		return err
	}
	r.task = t
	return r.journal.Begin(ctx, t, r.config.shapeFlags(), r.config.Force)
}

// checkVacant refuses to put a new index where something is already.
func (r *run) checkVacant() error {
	if r.config.Force || r.replaces || r.journal.Published {
		return nil
	}
	return r.space.CheckVacant()
}

// startsOver discards the checkpoints if *err says that the input has changed and they may go.
// It reports whether the work can be done anew, and if not leaves the reason in *err.
func (r *run) startsOver(err *error, inputs []seqio.Input) bool {
	changed, ok := errors.AsType[*journal.ChangedError](*err)
	if !ok || !r.config.Force && !r.journal.Published {
		return false
	}
	if *err = r.journal.StartOver(r.task, r.config.shapeFlags()); *err != nil {
		return false
	}
	if seqio.TotalSize(inputs) == 0 {
		*err = fmt.Errorf("%s; the checkpoints are now discarded, but a pipe cannot be read twice: run the command again", changed.What)
		return false
	}
	r.report.warnf("%s; starting over", changed.What)
	return true
}

// end deletes the checkpoints that are no longer of use, and returns the command's outcome.
func (r *run) end(err error) (Summary, error) {
	if err == nil {
		return r.summary, advise(r.space.Discard())
	}
	if verdict := r.miswritten(err); verdict != nil {
		return Summary{}, errors.Join(verdict, r.space.Discard())
	}
	if r.journal != nil && !r.resumable() {
		_ = r.space.Discard() // the error that led here is the one to report
	}
	return Summary{}, advise(explain(err, r.budget, plan.Budget.Working, 1))
}

// resumable reports whether a later run would gain from what this one leaves.
func (r *run) resumable() bool {
	j := r.journal
	scanned := workspace.Exists(r.space.Log(lcpLog)) || workspace.Exists(r.space.Log(samplesLog))
	return j.Published || j.Precious() || j.Wrote() || j.Merging() || scanned || r.ladderBegun()
}

func advise(err error) error {
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		return fmt.Errorf("%w; free some space and run the same command again to resume", err)
	}
	return err
}

// env returns the allowance of the next stage, once the garbage of the last has gone.
func (r *run) env(memory int64, progress func(int64)) job.Env {
	if r.budget.Overhead {
		debug.FreeOSMemory()
	}
	return job.Env{FS: r.space.FS, Dir: r.space.Work, Memory: memory, Threads: r.config.Threads, Progress: progress, Cramped: r.cramped}
}
