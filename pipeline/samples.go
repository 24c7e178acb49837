package pipeline

import (
	"context"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/stages"
)

// samplesToBuild returns nil if a checkpoint or the base has the draft's SA samples.
func (r *run) samplesToBuild(ctx context.Context, d *draft) *stages.Sample {
	candidates := []string{r.checkpoint(string(store.Samples))}
	if d.base != nil && d.base.csa.ID == d.csa.ID {
		candidates = append(candidates, d.base.path(store.Samples))
	}
	for _, candidate := range candidates {
		if r.usableSamples(ctx, d, candidate) {
			d.paths[store.Samples] = candidate
			return nil
		}
	}
	d.paths[store.Samples] = candidates[0]
	return &stages.Sample{CSA: d.paths[store.CSA], Rate: d.shape.SARate, Log: r.log(samplesLog)}
}

func (r *run) usableSamples(ctx context.Context, d *draft, path string) bool {
	csa, err := diskbwt.Open(d.paths[store.CSA])
	if err != nil {
		return false
	}
	defer func() { _ = csa.Close() }() // only read
	samples, err := diskbwt.OpenSamples(path, csa)
	if err != nil {
		return false
	}
	defer func() { _ = samples.Table.Close() }() // only read
	return samples.Rate == d.shape.SARate && samples.Table.Verify(ctx, r.Threads, true) == nil
}

// sample runs the stage, unless it is nil.
func (r *run) sample(ctx context.Context, d *draft, stage *stages.Sample) error {
	if stage != nil {
		progress := r.meter("sample", int64(d.csa.Symbols))
		if progress.advance(0); d.carriesSamples() && !exists(stage.Log) {
			if err := stage.Carry(ctx, r.env(r.budget.working(), nil), d.base.path(store.CSA), d.base.path(store.Samples)); err != nil {
				return err
			}
		}
		if err := stage.Build(ctx, r.env(r.budget.working(), progress.advance), d.paths[store.Samples]); err != nil {
			return err
		}
		progress.finish()
	}
	return r.remove(r.log(samplesLog))
}

// carriesSamples reports whether moving the base's samples costs less than walking its text.
// A new symbol costs about three steps that way, and an old sample four.
func (d *draft) carriesSamples() bool {
	if d.base == nil || d.base.csa.ID == d.csa.ID {
		return false
	}
	old := d.base.csa.Symbols
	return 3*(d.csa.Symbols-old)+4*old/d.shape.SARate < old
}
