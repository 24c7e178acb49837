package stages

import (
	"context"

	"github.com/slcp/slcp/diskbwt"
	innerlcp "github.com/slcp/slcp/internal/lcpbuild"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/lcpbuild"
)

// Sample is the building of the SA samples of the CSA at a path.
type Sample struct {
	CSA  string
	Rate uint64
	Log  string // the path of its checkpoint
	// Ladder, if not empty, is the path of the CSA's ladder, which is used if it fits the memory.
	Ladder string
}

// Build walks what the log lacks, and writes the samples to path.
func (s Sample) Build(ctx context.Context, env diskbwt.Env, path string) error {
	return stages.Sample(s).Build(ctx, beside(env, s.Log), path)
}

// Carry puts in the log the samples of an index of the first sequences, if they have the same rate.
func (s Sample) Carry(ctx context.Context, env diskbwt.Env, oldCSA, oldSamples string) error {
	return stages.Sample(s).Carry(ctx, beside(env, s.Log), oldCSA, oldSamples)
}

// LCP is the building of LCP files from the CSA at a path.
type LCP struct {
	CSA     string
	Options lcpbuild.Options
}

// Build scans the whole text and writes the files. The log is its checkpoint. If samples
// is not nil, the scan does that stage's walk too.
func (l LCP) Build(ctx context.Context, env diskbwt.Env, log string, samples *Sample) (store.LCPStats, error) {
	return l.inner().Build(ctx, beside(env, log), log, (*stages.Sample)(samples))
}

// Shard does one part of the scan, numbered from 0, into a log.
func (l LCP) Shard(ctx context.Context, env diskbwt.Env, log string, shard, shards int) error {
	return l.inner().Shard(ctx, beside(env, log), log, shard, shards)
}

// Gather writes the files from the logs of all shards.
func (l LCP) Gather(ctx context.Context, env diskbwt.Env, logs []string) (store.LCPStats, error) {
	return l.inner().Gather(ctx, beside(env, l.CSA), logs)
}

func (l LCP) inner() stages.LCP { return stages.LCP{CSA: l.CSA, Options: innerlcp.Options(l.Options)} }
