package pipeline

import (
	"cmp"
	"context"

	"github.com/slcp/slcp/internal/lcpbuild"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/stages"
)

const (
	lcpLog = "lcp"
	// leastSharedRate is the SA rate from which the rows of the samples are few enough for the LCP scan to hold.
	leastSharedRate = 8
)

// buildLCP scans the CSA and writes the LCP files. The scan serves the samples too, unless they are nil.
func (r *run) buildLCP(ctx context.Context, d *draft, samples *stages.Sample) (err error) {
	if len(d.shape.Kinds) == 0 {
		return nil
	}
	for _, kind := range d.shape.Kinds {
		d.paths[kind] = r.space.Checkpoint(string(kind))
	}
	if d.lcp, err = r.earlierLCP(ctx, d); d.lcp != nil || err != nil {
		return err
	}
	if d.shape.SARate < leastSharedRate {
		samples = nil
	}
	scan := r.report.meter("lcp scan", int64(d.csa.Symbols))
	write := r.report.meter("lcp write", int64(d.csa.Symbols))
	var stats store.LCPStats
	if d.shards != nil {
		write.advance(0)
		stats, err = d.lcpStage().Gather(ctx, r.env(r.budget.Working(), write.advance), d.shards)
	} else {
		scan.advance(0)
		stats, err = d.lcpStage().Build(ctx, r.env(r.budget.Working(), scan.then(write)), r.space.Log(lcpLog), samples)
	}
	if err != nil {
		return err
	}
	write.finish()
	d.lcp = &stats
	return r.commitLCP(d)
}

// commitLCP makes the LCP files a checkpoint in place of their log.
func (r *run) commitLCP(d *draft) error {
	result, err := d.result(append([]store.Kind{store.CSA}, d.shape.Kinds...))
	if err != nil {
		return err
	}
	if err := r.journal.CommitLCP(result); err != nil {
		return err
	}
	r.space.RemoveSoon(r.space.Log(lcpLog))
	return nil
}

// lcpStage returns the building of the draft's LCP files. A shard needs no paths for them.
func (d *draft) lcpStage() stages.LCP {
	o := lcpbuild.Options{Paths: map[store.Kind]string{}, Rate: d.shape.LCPRate, Ladder: d.paths[store.Ladder]}
	for _, kind := range d.shape.Kinds {
		o.Paths[kind] = d.paths[kind]
	}
	return stages.LCP{CSA: d.paths[store.CSA], Options: o}
}

// earlierLCP returns the statistics of an earlier run, if its files will do.
func (r *run) earlierLCP(ctx context.Context, d *draft) (*store.LCPStats, error) {
	earlier := cmp.Or(r.journal.LCP, r.journal.Result)
	if earlier == nil || !earlier.Shape.Equal(d.shape) || earlier.Manifest.Files[store.CSA] != d.csa.ID {
		return nil, nil
	}
	for _, kind := range d.shape.Kinds {
		if ok, err := r.journal.Sound(ctx, d.paths[kind], earlier.Manifest.Files[kind]); !ok {
			return nil, err
		}
	}
	return earlier.Manifest.LCP, nil
}
