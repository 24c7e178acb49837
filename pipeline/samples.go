package pipeline

import (
	"context"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/stages"
)

const samplesLog = "sa_samples"

// samplesToBuild returns nil if a checkpoint or the base has the draft's SA samples.
func (r *run) samplesToBuild(ctx context.Context, d *draft) *stages.Sample {
	candidates := r.candidates(d, store.Samples)
	for _, candidate := range candidates {
		if r.usableSamples(ctx, d, candidate) {
			d.paths[store.Samples] = candidate
			return nil
		}
	}
	d.paths[store.Samples] = candidates[0]
	return &stages.Sample{CSA: d.paths[store.CSA], Rate: d.shape.SARate, Log: r.space.Log(samplesLog), Ladder: d.paths[store.Ladder]}
}

func (r *run) usableSamples(ctx context.Context, d *draft, path string) bool {
	csa, err := csafile.Open(d.paths[store.CSA])
	if err != nil {
		return false
	}
	defer func() { _ = csa.Close() }() // only read
	samples, err := csafile.OpenSamples(path, csa)
	if err != nil {
		return false
	}
	defer func() { _ = samples.Table.Close() }() // only read
	return samples.Rate == d.shape.SARate && samples.Table.Verify(ctx, r.config.Threads, true) == nil
}

// buildSamples runs the stage, unless it is nil.
func (r *run) buildSamples(ctx context.Context, d *draft, stage *stages.Sample) error {
	if stage != nil {
		progress := r.report.meter("sample", int64(d.csa.Symbols))
		progress.advance(0)
		if err := stage.Build(ctx, r.env(r.budget.Working(), progress.advance), d.paths[store.Samples]); err != nil {
			return err
		}
		progress.finish()
	}
	return r.space.Remove(r.space.Log(samplesLog))
}
