package pipeline

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/build/workspace"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
)

// LCP builds the LCP files of a finished index from its CSA, and replaces those that it had.
// With another Options.SARate it builds the SA samples again too.
func LCP(ctx context.Context, index string, o Options) (Summary, error) {
	return replaceLCP(ctx, index, nil, o)
}

// GatherLCP is LCP from the files of ScanShard, which together must cover the text.
func GatherLCP(ctx context.Context, index string, shards []string, o Options) (Summary, error) {
	if len(shards) == 0 {
		return Summary{}, errors.New("no input: name the shards to gather")
	}
	for _, shard := range shards {
		if _, err := os.Stat(shard); err != nil {
			return Summary{}, fmt.Errorf("a shard is missing: %w; run it and gather again", err)
		}
	}
	return replaceLCP(ctx, index, shards, o)
}

func replaceLCP(ctx context.Context, index string, shards []string, o Options) (Summary, error) {
	if _, err := openExisting(index); err != nil {
		return Summary{}, err
	}
	r, err := newRun(ctx, index, o)
	if err != nil {
		return Summary{}, err
	}
	defer r.space.Close()
	e, err := r.openIndex()
	if err != nil {
		return r.end(err)
	}
	if r.journal.Task.Command == "lcp" {
		r.journal.Published = false // its result may well be what the index held before
	}
	if err := r.begin(ctx, journal.Task{Command: "lcp", Sources: []uint64{e.csa.ID}}); err != nil {
		return r.end(err)
	}
	d := draftOf(e, r.config.wish, plan.Inherit(e.shape))
	d.shards = shards
	return r.end(r.finish(ctx, d))
}

// ScanShard does one of shards equal parts of the LCP scan, numbered from 0, into a file for
// GatherLCP. It only reads the index, so all shards may run at once, on any machines.
// The file appears when it is whole; until then the checkpoint is beside it.
func ScanShard(ctx context.Context, index, file string, shard, shards int, o Options) error {
	c, err := newConfig(o)
	if err != nil {
		return err
	}
	if shard < 0 || shard >= shards {
		return fmt.Errorf("there is no shard %d of %d: they are numbered from 0", shard, shards)
	}
	e, err := openExisting(index)
	if err != nil {
		return err
	}
	rig, report := job.RigOf(ctx), newReporter(o)
	dir, log := filepath.Dir(file), file+frame.PartSuffix
	lock, err := workspace.LockShard(log, file, report.warn)
	if err != nil {
		return err
	}
	defer lock.Release()

	budget := c.budget(rig)
	progress := report.meter("lcp scan", int64(e.csa.Symbols)/int64(shards))
	progress.advance(0)
	env := job.Env{FS: rig.FS, Dir: dir, Memory: budget.Working(), Threads: c.Threads, Progress: progress.advance}
	d := draftOf(e, c.wish, plan.Inherit(e.shape))
	if e.shape.Ladder {
		d.paths[store.Ladder] = e.path(store.Ladder)
	}
	if err := d.lcpStage().Shard(ctx, env, log, shard, shards); err != nil {
		return advise(explain(err, budget, plan.Budget.Working, 1))
	}
	progress.finish()
	if err := rig.FS.Rename(log, file); err != nil {
		return err
	}
	return rig.FS.SyncDir(dir)
}
