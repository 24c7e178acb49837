package pipeline

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/slcp/slcp/internal/disk/names"
)

// Merge joins finished indexes, in this order, into a new one. It does not change them.
func Merge(ctx context.Context, index string, indexes []string, o Options) (Summary, error) {
	r, err := newRun(ctx, index, o)
	if err != nil {
		return Summary{}, err
	}
	sources, err := openMergeable(index, indexes)
	if err != nil {
		return Summary{}, err
	}
	r.geometry = sources[0].geometry
	t := task{Command: "merge", Alphabet: sources[0].alphabet, BothStrands: sources[0].manifest.BothStrands}
	var files []string
	for _, e := range sources {
		t.Sources, files = append(t.Sources, e.csa.ID), append(files, fmt.Sprint(e.csa.ID, e.text()))
	}
	t.Inputs = hashOf(files)
	return r.do(func() error {
		if err := r.begin(ctx, t); err != nil {
			return err
		}
		if r.published {
			return r.finishPublished(ctx)
		}
		if err := r.checkVacant(); err != nil {
			return err
		}
		return r.join(ctx, sources)
	})
}

func openMergeable(index string, dirs []string) (sources []*existing, err error) {
	if len(dirs) == 0 {
		return nil, errors.New("no input: name the indexes to merge")
	}
	output, _ := os.Stat(index) // it need not exist
	for _, dir := range dirs {
		e, err := openExisting(dir)
		if err != nil {
			return nil, err
		}
		sources = append(sources, e)
		first := sources[0]
		switch input, _ := os.Stat(dir); {
		case os.SameFile(input, output):
			return nil, fmt.Errorf("%s is both an input and the output; merge into a new folder", dir)
		case e.alphabet != first.alphabet:
			return nil, fmt.Errorf("cannot merge: %s has the %s alphabet and %s has %s; build them with the same --alphabet", first.dir, first.alphabet, dir, e.alphabet)
		case e.manifest.BothStrands != first.manifest.BothStrands:
			return nil, fmt.Errorf("cannot merge: only one of %s and %s has both strands; build all with --both-strands, or none", first.dir, dir)
		}
	}
	return sources, nil
}

func (r *run) join(ctx context.Context, sources []*existing) (err error) {
	t, lo := text{BothStrands: sources[0].manifest.BothStrands}, uint64(0)
	var shapes []shape
	t.Names, err = r.writeNames(func(out *names.Writer) error {
		for _, e := range sources {
			if err := e.copyNames(ctx, out); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, e := range sources {
		p := e.csa
		p.Lo, p.Hi = lo, lo+p.Hi
		r.journal.bring(p)
		t.Digest, lo, shapes = t.Digest.Then(e.manifest.Digest), p.Hi, append(shapes, e.shape)
	}
	var all, largest uint64
	for _, p := range r.journal.Parts {
		all, largest = all+p.Symbols, max(largest, p.Symbols)
	}
	progress := r.meter("merge", int64(all-largest))
	if err := r.mergeParts(ctx, r.budget.working(), true, progress); err != nil {
		return err
	}
	progress.finish()
	return r.finishNew(ctx, t, inherit(shapes), sources[0])
}
