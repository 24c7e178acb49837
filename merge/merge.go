// Package merge joins two CSAs into the CSA of both collections, and needs no text
// (Sirén, Compressed Suffix Arrays for Massive Data, 2009).
//
// With s symbols in the smaller CSA and R runs in both, it takes O(s + R) time, and memory and
// scratch space that follow R. The code and its method are in internal/merge.
package merge

import (
	"context"
	"path/filepath"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/front"
	"github.com/slcp/slcp/internal/merge"
)

// Merge writes durably to path the CSA of a's sequences followed by b's.
// It pays for their mapped pages out of env.Memory, and reports the symbols of the smaller as progress.
//
// Its checkpoints lie beside path, with names that start alike. After a failure or a crash,
// the same call takes them up. It removes them when it succeeds.
func Merge(ctx context.Context, env diskbwt.Env, path string, a, b *diskbwt.CSA) error {
	return merge.Merge(ctx, front.Complete(env, filepath.Dir(path)), path, inner(a), inner(b))
}

// Shard does one of shards equal parts of the ranking, numbered from 0, into the file at path.
// It has checkpoints as Merge does, and reports that part's symbols as progress.
func Shard(ctx context.Context, env diskbwt.Env, path string, a, b *diskbwt.CSA, shard, shards int) error {
	return merge.Shard(ctx, front.Complete(env, filepath.Dir(path)), path, inner(a), inner(b), shard, shards)
}

// Gather is Merge with the ranking taken from the files of all shards, in any order.
func Gather(ctx context.Context, env diskbwt.Env, path string, a, b *diskbwt.CSA, shards []string) error {
	return merge.Gather(ctx, front.Complete(env, filepath.Dir(path)), path, inner(a), inner(b), shards)
}

// CarrySamples fills the log with the SA samples of a CSA of the first symbols of merged, at the same rate.
//
// Deprecated: Use the method Carry of stages.Sample.
func CarrySamples(ctx context.Context, env diskbwt.Env, merged *diskbwt.CSA, old *diskbwt.Samples, symbols uint64, log *worklog.Samples) error {
	samples := &csafile.Samples{Rate: old.Rate, Table: old.Table}
	return merge.CarrySamples(ctx, front.Complete(env, filepath.Dir(merged.File.Path)), inner(merged), samples, symbols, log)
}

func inner(csa *diskbwt.CSA) *csafile.CSA { return (*csafile.CSA)(csa) }
