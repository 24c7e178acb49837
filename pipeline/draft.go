package pipeline

import (
	"context"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/query/store"
)

// draft is an index whose CSA and names are written. Each later stage adds its files to paths,
// and all of those are published.
type draft struct {
	csa   journal.Part
	text  journal.Text
	shape plan.Shape
	paths map[store.Kind]string
	lcp   *store.LCPStats // nil without an LCP file

	proved bool // whether the CSA is known to spell the text

	base   *existing // if not nil, holds the first sequences or all, and lends its files if all
	shards []string  // if not nil, the LCP scan has been done into these
}

// newDraft starts from the journal's one part and the checkpoint of the names, and warns of odd
// records. The text starts with that of base, which may be nil, and then that of others.
func (r *run) newDraft(ctx context.Context, text journal.Text, base *existing, others ...*existing) (*draft, error) {
	parts := r.journal.Parts
	if len(parts) != 1 || parts[0].Lo != 0 {
		return nil, fmt.Errorf("the checkpoints in %s do not add up to one CSA; delete that folder and start over", r.space.Home)
	}
	csa := parts[0]
	d := &draft{
		csa: csa, text: text, base: base,
		shape: r.config.wish.Settle(r.inherited(base, others), csa.Symbols, csa.Runs),
		paths: map[store.Kind]string{store.CSA: r.journal.Path(csa), store.Names: r.namesPath()},
	}
	return d, r.warnOfRecords(ctx, d, others)
}

// inherited returns the shape that indexes hand down. A merge does not hand down a lack of LCP files.
func (r *run) inherited(base *existing, others []*existing) plan.Shape {
	if base = r.model(base); base == nil {
		return plan.Shape{}
	}
	if r.task.Command == "add" || r.origin != nil {
		return base.shape
	}
	shapes := []plan.Shape{base.shape}
	for _, e := range others {
		shapes = append(shapes, e.shape)
	}
	return plan.Inherit(shapes...)
}

// model returns the index whose options the new one has: the origin, or else a base. It may be nil.
func (r *run) model(base *existing) *existing {
	if r.origin != nil {
		return r.origin.existing
	}
	return base
}

// draftOf starts from a finished index.
func draftOf(e *existing, wish plan.Wish, inherited plan.Shape) *draft {
	return &draft{
		csa: e.csa, text: e.text(), base: e,
		shape: wish.Settle(inherited, e.csa.Symbols, e.csa.Runs),
		paths: map[store.Kind]string{store.CSA: e.path(store.CSA), store.Names: e.path(store.Names)},
	}
}

// candidates returns where a file of the draft may be already: its checkpoint, and then the base.
func (r *run) candidates(d *draft, kind store.Kind) []string {
	paths := []string{r.space.Checkpoint(string(kind))}
	if d.base != nil && d.base.csa.ID == d.csa.ID {
		paths = append(paths, d.base.path(kind))
	}
	return paths
}

// finishPublished ends a command that was interrupted after it had put its index in place.
func (r *run) finishPublished(ctx context.Context) error {
	e, err := openExisting(r.space.Index)
	if err != nil {
		return err
	}
	r.report.notice(fmt.Sprintf("the interrupted slcp %s had finished %s; tidying up", r.journal.Task.Command, r.space.Label))
	d := draftOf(e, r.config.wish, e.shape)
	if !d.shape.Equal(e.shape) {
		return r.finish(ctx, d)
	}
	for kind := range e.manifest.Files {
		d.paths[kind] = e.path(kind)
	}
	return r.putInPlace(ctx, d, e.manifest)
}

// publish writes down the draft as the result, and puts it in place.
func (r *run) publish(ctx context.Context, d *draft) error {
	result, err := d.result(slices.Collect(maps.Keys(d.paths)))
	if err != nil {
		return err
	}
	if err := r.journal.CommitResult(result); err != nil {
		return err
	}
	return r.putInPlace(ctx, d, result.Manifest)
}

// result describes the draft with some of its files, which are written.
func (d *draft) result(kinds []store.Kind) (journal.Result, error) {
	m := store.Manifest{BothStrands: d.text.BothStrands, Digest: d.text.Digest, Files: map[store.Kind]uint64{}, LCP: d.lcp, Rates: d.shape.Origins}
	m.RefusesLadder = d.shape.RefusesLadder
	for _, kind := range kinds {
		id, err := frame.ReadID(d.paths[kind])
		if err != nil {
			return journal.Result{}, err
		}
		m.Files[kind] = id
	}
	return journal.Result{Shape: d.shape, Manifest: m}, nil
}

func (r *run) putInPlace(ctx context.Context, d *draft, m store.Manifest) error {
	s := &r.summary
	s.Sequences, s.Symbols, s.Runs = int64(d.csa.Hi), int64(d.csa.Symbols), int64(d.csa.Runs)
	s.Bytes = map[string]int64{}
	for kind, path := range d.paths {
		info, err := os.Stat(path)
		if err != nil {
			return err
		}
		s.Bytes[string(kind)] = info.Size()
	}
	return r.space.Publish(ctx, m, d.paths, r.config.Threads)
}
