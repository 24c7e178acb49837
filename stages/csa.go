package stages

import (
	"context"
	"errors"
	"path/filepath"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/merge"
)

// Merge writes to path the CSA of the sequences in the CSA at a followed by those at b.
func Merge(ctx context.Context, env job.Env, a, b, path string) error {
	return withPair(a, b, func(a, b *diskbwt.CSA) error { return merge.Merge(ctx, env, path, a, b) })
}

// RankShard writes to path one of shards equal parts, numbered from 0, of the ranking that Merge does.
func RankShard(ctx context.Context, env job.Env, a, b, path string, shard, shards int) error {
	return withPair(a, b, func(a, b *diskbwt.CSA) error { return merge.Shard(ctx, env, path, a, b, shard, shards) })
}

// GatherMerge is Merge from the files of RankShard.
func GatherMerge(ctx context.Context, env job.Env, a, b, path string, shards []string) error {
	return withPair(a, b, func(a, b *diskbwt.CSA) error { return merge.Gather(ctx, env, path, a, b, shards) })
}

func withPair(a, b string, use func(a, b *diskbwt.CSA) error) error {
	return withCSA(a, func(first *diskbwt.CSA) error {
		return withCSA(b, func(second *diskbwt.CSA) error { return use(first, second) })
	})
}

// ScanMemory is the least that a scan of n symbols needs besides the CSA.
func ScanMemory(g job.Geometry, n uint64) int64 {
	_, window := g.Window(0, n)
	return 44 * int64(window)
}

func withCSA(path string, use func(*diskbwt.CSA) error) error {
	csa, err := diskbwt.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(use(csa), csa.Close())
}

// withScan is withCSA for work that has all of the CSA resident.
func withScan(env job.Env, path string, use func(job.Env, *diskbwt.CSA) error) error {
	env = job.Complete(env, filepath.Dir(path))
	return withCSA(path, func(csa *diskbwt.CSA) error {
		env, err := env.Hold("the CSA", csa.File.Size(), ScanMemory(csa.Geometry, csa.Symbols))
		if err != nil {
			return err
		}
		return use(env, csa)
	})
}
