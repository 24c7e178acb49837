package pipeline

import (
	"context"
	"fmt"
	"math"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/seqio"
)

// Build indexes the sequence files into a new folder. An input may be a folder or an archive of
// such files, or an index, which gives its records. "-" is Options.Stdin.
func Build(ctx context.Context, index string, inputs []string, o Options) (Summary, error) {
	r, err := newCatalogRun(ctx, index, inputs, o, alphabet.Auto)
	if err != nil {
		return Summary{}, err
	}
	defer r.space.Close()
	ctx = r.report.showingChores(ctx)
	if err := r.begin(ctx, r.readingTask("build", inputs)); err != nil {
		return r.end(err)
	}
	return r.end(r.buildCatalog(ctx, nil))
}

// build is the stages in order. It indexes the inputs after the sequences of base, which may be nil.
func (r *run) build(ctx context.Context, base *existing, inputs []seqio.Input) error {
	in, err := r.newIntake(base, inputs, math.MaxUint64)
	if err != nil {
		return err
	}
	if r.journal.Published {
		return r.confirmPublished(ctx, in)
	}
	r.watchesLadder = !r.config.wish.RefusesLadder(r.inherited(base, nil))
	if in, err = r.sortAll(ctx, in); err != nil {
		return err
	}
	if err := r.mergeAll(ctx, in.merging); err != nil {
		return err
	}
	d, err := r.newDraft(ctx, r.journal.Read.Text, base)
	if err != nil {
		return err
	}
	return r.finish(ctx, d)
}

// finish is the stages that follow the CSA, for every command.
func (r *run) finish(ctx context.Context, d *draft) error {
	r.warnOfRates(d)
	if err := r.beginProof(ctx, d); err != nil {
		return err
	}
	if err := r.buildLadder(ctx, d); err != nil {
		return err
	}
	if err := r.proveByLadder(ctx, d); err != nil {
		return err
	}
	r.cramped = warnOfNoRoom(r.report, r.budget, noRoomToScan)
	samples := r.samplesToBuild(ctx, d)
	if err := r.buildLCP(ctx, d, samples); err != nil {
		return err
	}
	if err := r.proveByWalk(ctx, d); err != nil {
		return err
	}
	if err := r.buildSamples(ctx, d, samples); err != nil {
		return err
	}
	return r.publish(ctx, d)
}

// Add appends the sequence files to a finished index, which stays whole until the new one
// is in place. It has the index's alphabet and strands.
func Add(ctx context.Context, index string, inputs []string, o Options) (Summary, error) {
	r, err := newAddingRun(ctx, index, inputs, o)
	if err != nil {
		return Summary{}, err
	}
	defer r.space.Close()
	return r.end(r.add(r.report.showingChores(ctx), inputs))
}

// newAddingRun is newCatalogRun for inputs that are to join a finished index.
func newAddingRun(ctx context.Context, index string, inputs []string, o Options) (*run, error) {
	old, err := openExisting(index)
	if err != nil {
		return nil, err
	}
	r, err := newReadingRun(ctx, index, o)
	if err != nil {
		return nil, err
	}
	r.extends = true
	return r, r.openCatalog(ctx, inputs, old.alphabet)
}

func (r *run) add(ctx context.Context, inputs []string) error {
	base, err := r.openIndex(ctx)
	if err != nil {
		return err
	}
	if err := r.conformTo(base); err != nil {
		return err
	}
	r.joinsOlder = !base.manifest.Digest.HasResidue()
	t := r.readingTask("add", inputs)
	t.Sources, t.Alphabet = []uint64{base.csa.ID}, base.alphabet
	if err := r.begin(ctx, t); err != nil {
		return err
	}
	return r.buildCatalog(ctx, base)
}

// conformTo takes the strands and the geometry of an index, and refuses the options that it cannot take.
func (r *run) conformTo(e *existing) error {
	switch {
	case r.config.alphabet != alphabet.Auto && r.config.alphabet != e.alphabet:
		return fmt.Errorf("%s has the %s alphabet, so it cannot take --alphabet %s; build a separate index", r.space.Label, e.alphabet, r.config.alphabet)
	case r.config.BothStrands && !e.manifest.BothStrands:
		return fmt.Errorf("%s has one strand, so it cannot take --both-strands; build it again with that flag", r.space.Label)
	}
	r.config.BothStrands, r.budget.Geometry = e.manifest.BothStrands, e.geometry
	return r.config.checkDNA(e.alphabet)
}

// readingTask describes a command that reads these files.
func (r *run) readingTask(command string, inputs []string) journal.Task {
	return journal.Task{
		Command: command, Alphabet: r.config.alphabet, BothStrands: r.config.BothStrands, NameByFile: r.config.NameByFile, NAs: r.config.NAs,
		Inputs: hashOf(inputs),
	}
}
