package merge

import (
	"context"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/sys/job"
)

// MergeWronglyBy is MergeBy with a fault: every search starts one row too low. b must be the smaller, and a have two sequences.
func MergeWronglyBy(ctx context.Context, env job.Env, path string, a, b *csafile.CSA, way string) error {
	return with(ctx, env, path, a, b, func(m *merger) error {
		m.markerRank--
		rankings := map[string]ranking{"rows": m.rankRows, "marks": m.rankMarks, "gaps": m.rankGaps, "corners": m.rankCorners}
		return m.interleave(ctx, rankings[way], bytesPerRank)
	})
}
