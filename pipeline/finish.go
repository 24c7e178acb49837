package pipeline

import (
	"context"
	"fmt"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/lcpbuild"
	"github.com/slcp/slcp/stages"
)

const (
	samplesLog = "sa_samples"
	lcpLog     = "lcp"
	// leastSharedRate is the SA rate from which the rows of the samples are few enough for the LCP scan to hold.
	leastSharedRate = 8
)

// draft is an index whose CSA and names are written.
type draft struct {
	csa   part
	text  text
	shape shape
	paths map[store.Kind]string

	base   *existing // if not nil, holds the first sequences or all, and lends its samples
	shards []string  // if not nil, the LCP scan has been done into these
}

// newDraft starts from the journal's one part and the names among the checkpoints.
func (r *run) newDraft(t text, inherited shape) (*draft, error) {
	parts := r.journal.Parts
	if len(parts) != 1 || parts[0].Lo != 0 {
		return nil, fmt.Errorf("the checkpoints in %s do not add up to one CSA; delete that folder and start over", r.home)
	}
	return &draft{
		csa: parts[0], text: t, shape: r.shape(inherited, parts[0].Symbols, parts[0].Runs),
		paths: map[store.Kind]string{store.CSA: r.pathOf(parts[0]), store.Names: r.checkpoint(string(store.Names))},
	}, nil
}

// draftOf starts from a finished index.
func (r *run) draftOf(e *existing, inherited shape) *draft {
	return &draft{
		csa: e.csa, text: e.text(), shape: r.shape(inherited, e.csa.Symbols, e.csa.Runs), base: e,
		paths: map[store.Kind]string{store.CSA: e.path(store.CSA), store.Names: e.path(store.Names)},
	}
}

// finishPublished ends a command that was interrupted after it had put its index in place.
func (r *run) finishPublished(ctx context.Context) error {
	e, err := openExisting(r.index)
	if err != nil {
		return err
	}
	r.noticef("the interrupted slcp %s had finished %s; tidying up", r.journal.Task.Command, r.label)
	d := r.draftOf(e, e.shape)
	if !d.shape.equal(e.shape) {
		return r.finish(ctx, d)
	}
	for kind := range e.manifest.Files {
		d.paths[kind] = e.path(kind)
	}
	return r.publish(ctx, d, e.manifest)
}

// finish builds the samples and the LCP files, and publishes the index.
func (r *run) finish(ctx context.Context, d *draft) error {
	m := store.Manifest{BothStrands: d.text.BothStrands, Digest: d.text.Digest, Files: map[store.Kind]uint64{}}
	samples := r.samplesToBuild(ctx, d)
	if len(d.shape.Kinds) > 0 {
		var err error
		if m.LCP, err = r.lcp(ctx, d, samples); err != nil {
			return err
		}
	}
	if err := r.sample(ctx, d, samples); err != nil {
		return err
	}
	for kind, path := range d.paths {
		id, err := frame.ReadID(path)
		if err != nil {
			return err
		}
		m.Files[kind] = id
	}
	if err := r.record(func(j *journal) { j.Result = &result{d.shape, m} }); err != nil {
		return err
	}
	if err := r.remove(r.log(lcpLog)); err != nil {
		return err
	}
	return r.publish(ctx, d, m)
}

// lcpStage returns the building of the draft's LCP files at the given paths.
func (d *draft) lcpStage(path func(name string) string) stages.LCP {
	stage := stages.LCP{CSA: d.paths[store.CSA]}
	stage.Options = lcpbuild.Options{Paths: map[store.Kind]string{}, Rate: d.shape.LCPRate}
	for _, kind := range d.shape.Kinds {
		stage.Options.Paths[kind] = path(string(kind))
	}
	return stage
}

// lcp builds the LCP files. Its scan serves the samples too, unless they are nil.
func (r *run) lcp(ctx context.Context, d *draft, samples *stages.Sample) (*store.LCPStats, error) {
	stage := d.lcpStage(r.checkpoint)
	for kind, path := range stage.Options.Paths {
		d.paths[kind] = path
	}
	if stats, err := r.earlierLCP(ctx, d); stats != nil || err != nil {
		return stats, err
	}
	scan, write := r.meter("lcp scan", int64(d.csa.Symbols)), r.meter("lcp write", int64(d.csa.Symbols))
	var stats store.LCPStats
	var err error
	if d.shards != nil {
		write.advance(0)
		stats, err = stage.Gather(ctx, r.env(r.budget.working(), write.advance), d.shards)
	} else {
		if scan.advance(0); d.shape.SARate < leastSharedRate {
			samples = nil
		}
		stats, err = stage.Build(ctx, r.env(r.budget.working(), scan.then(write)), r.log(lcpLog), samples)
	}
	if err != nil {
		return nil, err
	}
	write.finish()
	return &stats, nil
}

// earlierLCP returns the statistics of an earlier run, if its files will do.
func (r *run) earlierLCP(ctx context.Context, d *draft) (*store.LCPStats, error) {
	earlier := r.journal.Result
	if earlier == nil || !earlier.Shape.equal(d.shape) || earlier.Manifest.Files[store.CSA] != d.csa.ID {
		return nil, nil
	}
	for _, kind := range d.shape.Kinds {
		if ok, err := r.sound(ctx, d.paths[kind], earlier.Manifest.Files[kind]); !ok {
			return nil, err
		}
	}
	return earlier.Manifest.LCP, nil
}
