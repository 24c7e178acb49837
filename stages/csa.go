// Package stages holds the units of work of a build. Each takes files and a diskbwt.Env,
// and leaves files that are either whole and durable or absent.
//
//	SortSequences  sequences  -> a CSA
//	Merge          two CSAs   -> a CSA
//	Ladder         a CSA      -> its ladder
//	Sample         a CSA      -> SA samples
//	LCP            a CSA      -> LCP files
//
// It is for programs that schedule their own work. Others use package pipeline, which also proves
// what it builds. The code behind this package is in internal/stages.
package stages

import (
	"context"
	"path/filepath"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/front"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
)

// beside completes an Env for work on the file at a path.
func beside(env diskbwt.Env, path string) job.Env { return front.Complete(env, filepath.Dir(path)) }

// SortSequences sorts sequences of letters as one chunk, and writes their CSA to path.
// Letters are folded as those of a file are. The sequences do not count against env.Memory.
func SortSequences(ctx context.Context, env diskbwt.Env, sequences [][]byte, a diskbwt.Alphabet, path string) error {
	return stages.SortSequences(ctx, beside(env, path), sequences, a, path)
}

// Merge writes to path the CSA of the sequences in the CSA at a followed by those at b.
func Merge(ctx context.Context, env diskbwt.Env, a, b, path string) error {
	return stages.Merge(ctx, beside(env, path), a, b, path)
}

// RankShard writes to path one of shards equal parts, numbered from 0, of the ranking that Merge does.
func RankShard(ctx context.Context, env diskbwt.Env, a, b, path string, shard, shards int) error {
	return stages.RankShard(ctx, beside(env, path), a, b, path, shard, shards)
}

// GatherMerge is Merge from the files of RankShard.
func GatherMerge(ctx context.Context, env diskbwt.Env, a, b, path string, shards []string) error {
	return stages.GatherMerge(ctx, beside(env, path), a, b, path, shards)
}

// Ladder writes to path the ladder of the CSA at csaPath, and reports n symbols of progress.
// With it LCP and Sample take time that follows R and not n, which pays from about 32 symbols a run.
// For a large CSA it keeps checkpoints beside path until it is done, and a later call takes them up.
func Ladder(ctx context.Context, env diskbwt.Env, csaPath, path string) error {
	return stages.Ladder(ctx, beside(env, path), csaPath, path)
}

// Digest reads the text of a CSA, and returns the digest that an index of it has.
func Digest(ctx context.Context, env diskbwt.Env, path string) (front.Digest, error) {
	found, err := stages.Digest(ctx, beside(env, path), path)
	return front.DigestOf(found), err
}

// CheckStrands fails unless each odd sequence of a CSA looks like the reverse complement of
// the one before. It compares all lengths and letter counts, and some text of up to 256 pairs.
func CheckStrands(env diskbwt.Env, path string) error {
	return stages.CheckStrands(beside(env, path), path)
}

// ScanMemory is the least that a scan of n symbols needs besides the CSA.
func ScanMemory(g diskbwt.Geometry, n uint64) int64 { return stages.ScanMemory(g, n) }
