package pipeline

import (
	"context"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/stages"
)

// buildLadder gives the draft its ladder, if its runs are long enough for one.
func (r *run) buildLadder(ctx context.Context, d *draft) error {
	if !d.shape.Ladder {
		return nil
	}
	for _, candidate := range r.candidates(d, store.Ladder) {
		if r.usableLadder(ctx, d, candidate) {
			d.paths[store.Ladder] = candidate
			return nil
		}
	}
	d.paths[store.Ladder] = r.space.Checkpoint(string(store.Ladder))
	progress := r.report.meter("ladder", int64(d.csa.Symbols))
	progress.advance(0)
	if err := stages.Ladder(ctx, r.env(r.budget.Working(), progress.advance), d.paths[store.CSA], d.paths[store.Ladder]); err != nil {
		return err
	}
	progress.finish()
	return nil
}

func (r *run) usableLadder(ctx context.Context, d *draft, path string) bool {
	csa, err := diskbwt.Open(d.paths[store.CSA])
	if err != nil {
		return false
	}
	defer func() { _ = csa.Close() }() // only read
	l, err := ladder.Open(path, ladder.CSA{File: csa.File, BWT: csa.BWT})
	if err != nil {
		return false
	}
	defer func() { _ = l.Close() }() // only read
	return l.File().Verify(ctx, r.config.Threads, true) == nil
}
