package stages

import (
	"context"
	"errors"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/job"
	"github.com/slcp/slcp/internal/store"
	"github.com/slcp/slcp/lcpbuild"
)

// LCP is the building of LCP files from a CSA.
type LCP struct {
	CSA, Samples string // paths
	Options      lcpbuild.Options
}

// Build scans the whole text and writes the files. The log is its checkpoint.
func (l LCP) Build(ctx context.Context, env job.Env, log string) (stats store.LCPStats, err error) {
	err = l.withSamples(env, func(env job.Env, csa *diskbwt.CSA, samples *diskbwt.Samples) (err error) {
		stats, err = lcpbuild.Build(ctx, env, csa, samples, l.Options, log)
		return err
	})
	return stats, err
}

// Shard does one part of the scan, numbered from 0, into a log.
func (l LCP) Shard(ctx context.Context, env job.Env, log string, shard, shards int) error {
	return l.withSamples(env, func(env job.Env, csa *diskbwt.CSA, samples *diskbwt.Samples) error {
		return lcpbuild.ScanShard(ctx, env, csa, samples, l.Options, log, shard, shards)
	})
}

// Gather writes the files from the logs of all shards.
func (l LCP) Gather(ctx context.Context, env job.Env, logs []string) (stats store.LCPStats, err error) {
	err = withCSA(l.CSA, func(csa *diskbwt.CSA) (err error) {
		if _, err := env.Hold("writing the LCP files", 0, ScanMemory(csa.Geometry, csa.Symbols)); err != nil {
			return err
		}
		stats, err = lcpbuild.Gather(ctx, env, csa, l.Options, logs)
		return err
	})
	return stats, err
}

func (l LCP) withSamples(env job.Env, use func(job.Env, *diskbwt.CSA, *diskbwt.Samples) error) error {
	return withScan(env, l.CSA, func(env job.Env, csa *diskbwt.CSA) error {
		samples, err := diskbwt.OpenSamples(l.Samples, csa)
		if err != nil {
			return err
		}
		return errors.Join(use(env, csa, samples), samples.Table.Close())
	})
}
