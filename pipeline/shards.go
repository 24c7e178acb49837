package pipeline

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/build/workspace"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
)

// ScanShard does one of shards equal parts of the LCP scan, numbered from 0, into a file for
// GatherLCP. It only reads the index, so all shards may run at once, on any machines.
// The file appears when it is whole; until then the checkpoint is beside it.
func ScanShard(ctx context.Context, index, file string, shard, shards int, o Options) error {
	s, err := newShardRun(file, shard, shards, o)
	if err != nil {
		return err
	}
	e, err := openExisting(index)
	if err != nil {
		return err
	}
	d := draftOf(e, s.config.wish, plan.Inherit(e.shape))
	if e.shape.Ladder && d.shape.Ladder {
		d.paths[store.Ladder] = e.path(store.Ladder)
	}
	log := file + frame.PartSuffix
	return s.run(ctx, "lcp scan", e.csa.Symbols, log, func(ctx context.Context, env job.Env) error {
		if err := d.lcpStage().Shard(ctx, env, log, shard, shards); err != nil {
			return err
		}
		if err := env.FS.Rename(log, file); err != nil {
			return err
		}
		return env.FS.SyncDir(env.Dir)
	})
}

// RankShard does one of shards equal parts of the ranking, numbered from 0, that merging the
// indexes a and b takes. Its file is for GatherMerge, and is written as that of ScanShard is.
func RankShard(ctx context.Context, a, b, file string, shard, shards int, o Options) error {
	s, err := newShardRun(file, shard, shards, o)
	if err != nil {
		return err
	}
	sources, err := openMergeable(file, []string{a, b})
	if err != nil {
		return err
	}
	first, second := sources[0], sources[1]
	lock := file + ".lock"
	return s.run(ctx, "merge", min(first.csa.Symbols, second.csa.Symbols), lock, func(ctx context.Context, env job.Env) error {
		err := stages.RankShard(ctx, env, first.path(store.CSA), second.path(store.CSA), file, shard, shards)
		_ = env.FS.Remove(lock) // one that stays does no harm
		return err
	})
}

// shardRun is one call of a command that writes a shard.
type shardRun struct {
	config config
	file   string
	shards int
}

func newShardRun(file string, shard, shards int, o Options) (shardRun, error) {
	if shard < 0 || shard >= shards {
		return shardRun{}, fmt.Errorf("there is no shard %d of %d: they are numbered from 0", shard, shards)
	}
	c, err := newConfig(o)
	return shardRun{c, file, shards}, err
}

// run does the shard's part of a stage over that many symbols, while it holds a lock on the file locked.
func (s shardRun) run(ctx context.Context, stage string, symbols uint64, locked string, work func(context.Context, job.Env) error) error {
	rig, report := job.RigOf(ctx), newReporter(s.config.Options)
	ctx = report.showingChores(ctx)
	lock, err := workspace.LockShard(ctx, rig.LockWait, locked, s.file, report.warn)
	if err != nil {
		return err
	}
	defer lock.Release()

	budget := s.config.budget(rig)
	progress := report.meter(stage, int64(symbols)/int64(s.shards))
	progress.advance(0)
	env := job.Env{FS: rig.FS, Dir: filepath.Dir(s.file), Memory: budget.Working(), Threads: s.config.Threads, Progress: progress.advance}
	env.Cramped = warnOfNoRoom(report, budget, noRoomToScan)
	if err := work(ctx, env); err != nil {
		return advise(explain(err, budget, plan.Budget.Working, 1))
	}
	progress.finish()
	return nil
}

// checkShards makes sure that there are files to gather.
func checkShards(shards []string) error {
	if len(shards) == 0 {
		return errors.New("no input: name the shards to gather")
	}
	for _, shard := range shards {
		if _, err := os.Stat(shard); err != nil {
			return fmt.Errorf("a shard is missing: %w; run it and gather again", err)
		}
	}
	return nil
}
