package pipeline

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/slcp/slcp/internal/disk/frame"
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
	return r.do(func() error {
		e, err := openExisting(r.index) // again, now that nobody else can change it
		if err != nil {
			return err
		}
		// Its result may well be what the index holds now, so being published tells nothing.
		r.published = r.published && r.journal.Task.Command != "lcp"
		if err := r.begin(ctx, task{Command: "lcp", Sources: []uint64{e.csa.ID}}); err != nil {
			return err
		}
		d := r.draftOf(e, inherit([]shape{e.shape}))
		d.shards = shards
		return r.finish(ctx, d)
	})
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
	r := &run{config: c, budget: budget{c.Memory, c.Threads, job.RigOf(ctx)}}
	r.progress = o.Progress
	r.workspace = &workspace{fs: r.budget.rig.FS, label: file, work: filepath.Dir(file)}
	log := file + frame.PartSuffix
	lock := flock.New(log, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	if ok, err := lock.TryLock(); err != nil {
		return fmt.Errorf("cannot write the shard: %w; make its folder or choose another", err)
	} else if !ok {
		return r.busy()
	}
	defer func() { _ = lock.Unlock() }() // the end of the process unlocks too

	d := r.draftOf(e, inherit([]shape{e.shape}))
	progress := r.meter("lcp scan", int64(e.csa.Symbols)/int64(shards))
	progress.advance(0)
	if err := d.lcpStage(r.checkpoint).Shard(ctx, r.env(r.budget.working(), progress.advance), log, shard, shards); err != nil {
		return advise(r.budget.explain(err, budget.working, 1))
	}
	progress.finish()
	if err := r.fs.Rename(log, file); err != nil {
		return err
	}
	return r.fs.SyncDir(r.work)
}
