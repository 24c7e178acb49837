package merge

import (
	"context"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/weight"
)

// MergeWronglyBy is MergeBy with a fault: every search starts one row too low. b must be the smaller, and a have two sequences.
func MergeWronglyBy(ctx context.Context, env job.Env, path string, a, b *csafile.CSA, name string) error {
	return with(ctx, env, path, a, b, func(m *merger) error {
		m.markerRank--
		return m.interleave(ctx, m.ranking(way(name)), weight.RankedSymbol)
	})
}
