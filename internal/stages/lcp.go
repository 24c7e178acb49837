package stages

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/lcpbuild"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
)

// LCP is the building of LCP files from the CSA at a path.
type LCP struct {
	CSA     string
	Options lcpbuild.Options
}

// Build scans the whole text and writes the files. The log is its checkpoint. If samples
// is not nil, the scan does that stage's walk too.
func (l LCP) Build(ctx context.Context, env job.Env, log string, samples *Sample) (stats store.LCPStats, err error) {
	err = withScan(env, l.CSA, func(env job.Env, csa *csafile.CSA) (err error) {
		if samples != nil {
			if l.Options.Samples, err = csafile.OpenSampleLog(ctx, env, csa, samples.Rate, samples.Log); err != nil {
				return err
			}
			defer func() { err = errors.Join(err, l.Options.Samples.Close()) }()
		}
		stats, err = lcpbuild.Build(ctx, env, csa, l.Options, log)
		return err
	})
	return stats, err
}

// Shard does one part of the scan, numbered from 0, into a log.
func (l LCP) Shard(ctx context.Context, env job.Env, log string, shard, shards int) error {
	return withScan(env, l.CSA, func(env job.Env, csa *csafile.CSA) error {
		return lcpbuild.ScanShard(ctx, env, csa, l.Options, log, shard, shards)
	})
}

// Gather writes the files from the logs of all shards.
func (l LCP) Gather(ctx context.Context, env job.Env, logs []string) (stats store.LCPStats, err error) {
	err = withCSA(l.CSA, func(csa *csafile.CSA) (err error) {
		if err := job.NewLedger(env).Reserve("writing the LCP files", 0, ScanMemory(csa.Geometry, csa.Symbols)); err != nil {
			return err
		}
		stats, err = lcpbuild.Gather(ctx, env, csa, l.Options, logs)
		return err
	})
	return stats, err
}
