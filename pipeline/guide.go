package pipeline

import (
	"context"
	"errors"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/sort/chunksort"
)

// cutGuided is chunksort.Cut for the sequences from first on. It offers the part
// before them as a guide, if the plan would merge them into that next.
func (r *run) cutGuided(ctx context.Context, sequences chunksort.Sequences, first uint64, o chunksort.Options) (*chunksort.Chunk, error) {
	parts := r.journal.CurrentParts()
	measures := journal.Measures(parts)
	i, ok := r.budget.Guide(measures, first, r.leastGuide)
	if !ok {
		return chunksort.Cut(ctx, sequences, o)
	}
	part := parts[i]
	csa, err := diskbwt.Open(r.journal.Path(part))
	if err != nil {
		return nil, err
	}
	o.Guide = &chunksort.Guide{
		CSA: csa, Env: r.env(0, nil), LeastSymbols: plan.DueFrom(part.Size), MostSymbols: r.budget.MostBeside(measures[i], o.Sigma),
		List: func(count int) string { return rank.ListPath(r.journal.Checkpoint(part.Lo, first+uint64(count))) },
	}
	text, err := chunksort.Cut(ctx, sequences, o)
	if o.Guide.Tied {
		r.leastGuide = 2 * part.Symbols // so that few tries are lost
	}
	if closing := csa.Close(); closing != nil {
		if text != nil {
			text.Close()
		}
		return nil, errors.Join(err, closing)
	}
	return text, err
}
