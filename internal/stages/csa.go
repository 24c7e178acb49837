package stages

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/merge"
	"github.com/slcp/slcp/internal/sys/job"
)

// Merge writes to path the CSA of the sequences in the CSA at a followed by those at b.
func Merge(ctx context.Context, env job.Env, a, b, path string) error {
	return withPair(a, b, func(a, b *csafile.CSA) error { return merge.Merge(ctx, env, path, a, b) })
}

// RankShard writes to path one of shards equal parts, numbered from 0, of the ranking that Merge does.
func RankShard(ctx context.Context, env job.Env, a, b, path string, shard, shards int) error {
	return withPair(a, b, func(a, b *csafile.CSA) error { return merge.Shard(ctx, env, path, a, b, shard, shards) })
}

// GatherMerge is Merge from the files of RankShard.
func GatherMerge(ctx context.Context, env job.Env, a, b, path string, shards []string) error {
	return withPair(a, b, func(a, b *csafile.CSA) error { return merge.Gather(ctx, env, path, a, b, shards) })
}

func withPair(a, b string, use func(a, b *csafile.CSA) error) error {
	return withCSA(a, func(first *csafile.CSA) error {
		return withCSA(b, func(second *csafile.CSA) error { return use(first, second) })
	})
}

// ScanMemory is the least that a scan of n symbols needs besides the CSA.
func ScanMemory(g job.Geometry, n uint64) int64 {
	_, window := g.Window(0, n)
	return 44 * int64(window)
}

// ReserveScan reserves the pages of a CSA of n symbols, if that leaves room to scan it.
func ReserveScan(books *job.Ledger, size int64, g job.Geometry, n uint64) error {
	return books.Reserve("the CSA", size, ScanMemory(g, n))
}

func withCSA(path string, use func(*csafile.CSA) error) error {
	csa, err := csafile.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(use(csa), csa.Close())
}

// withScan is withCSA for work that has all of the CSA resident.
func withScan(env job.Env, path string, use func(job.Env, *csafile.CSA) error) error {
	return withCSA(path, func(csa *csafile.CSA) error {
		books := job.NewLedger(env)
		if err := ReserveScan(books, csa.File.Size(), csa.Geometry, csa.Symbols); err != nil {
			return err
		}
		return use(books.Spare(), csa)
	})
}
