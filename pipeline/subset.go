package pipeline

import (
	"context"
	"fmt"

	"github.com/slcp/slcp/internal/build/journal"
)

// Subset builds a new index of some records of another, in their order there. It has the bytes
// that Build gives for those records with the options of that index, unless Options name others.
func Subset(ctx context.Context, from, index string, s Selection, o Options) (Summary, error) {
	old, err := openExisting(from)
	if err != nil {
		return Summary{}, err
	}
	r, err := newRun(ctx, index, o)
	if err != nil {
		return Summary{}, err
	}
	defer r.space.Close()
	if r.space.IsIndex(from) {
		return Summary{}, fmt.Errorf("a subset of %s needs a folder of its own; choose another -o, or change it in place with slcp remove", from)
	}
	named, err := r.readSelection(ctx, s)
	if err != nil {
		return Summary{}, err
	}
	ctx = r.report.showingChores(ctx)
	chosen, _, err := r.choose(ctx, old, named)
	if err != nil {
		return Summary{}, err
	}
	return r.end(r.rebuild(ctx, journal.Task{Command: "subset", Inputs: named.hash()}, source{old, chosen}, nil))
}

// Remove builds an index again without some of its records, as Subset would. The old one stays
// whole until the new one is in place. It is an error to remove them all.
func Remove(ctx context.Context, index string, s Selection, o Options) (Summary, error) {
	if _, err := openExisting(index); err != nil {
		return Summary{}, err
	}
	r, err := newRun(ctx, index, o)
	if err != nil {
		return Summary{}, err
	}
	defer r.space.Close()
	named, err := r.readSelection(ctx, s)
	if err != nil {
		return Summary{}, err
	}
	return r.end(r.remove(r.report.showingChores(ctx), named))
}

func (r *run) remove(ctx context.Context, named selection) error {
	old, err := r.openIndex(ctx)
	if err != nil {
		return err
	}
	task := journal.Task{Command: "remove", Inputs: named.hash(), BothStrands: old.manifest.BothStrands}
	if r.journal.HasPublished(task) { // so the names are gone
		r.task = task
		return r.finishPublished(ctx)
	}
	chosen, removed, err := r.choose(ctx, old, named)
	if err != nil {
		return err
	}
	if removed == old.records() {
		return fmt.Errorf("that would remove every record of %s, and an index cannot be empty; delete its folder instead", r.space.Label)
	}
	r.report.notice(fmt.Sprintf("removing %s of %s", count(removed, "record"), count(old.records(), "record")))
	r.replaces = true
	return r.rebuild(ctx, task, source{old, chosen.complement()}, nil)
}

// rebuild indexes the records that are kept of an index, and then further inputs, with the options of that index.
func (r *run) rebuild(ctx context.Context, t journal.Task, kept source, inputs []string) error {
	if err := r.conformTo(kept.existing); err != nil {
		return err
	}
	r.origin = &kept
	if r.tookOrigin = kept.isEmpty(); !r.tookOrigin {
		inputs = append([]string{kept.dir}, inputs...)
	}
	if err := r.openCatalog(ctx, inputs, kept.alphabet); err != nil {
		return err
	}
	t.Sources, t.Alphabet, t.BothStrands = []uint64{kept.csa.ID}, kept.alphabet, r.config.BothStrands
	if err := r.begin(ctx, t); err != nil {
		return err
	}
	return r.buildCatalog(ctx, nil)
}

func (s source) isEmpty() bool {
	for record := range s.records() {
		if s.chosen.has(record) {
			return false
		}
	}
	return true
}
