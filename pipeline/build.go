package pipeline

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/seqio"
)

// Build indexes the sequence files into a new folder. The input "-" is Options.Stdin.
func Build(ctx context.Context, index string, inputs []string, o Options) (Summary, error) {
	r, sources, err := newReadingRun(ctx, index, inputs, o)
	if err != nil {
		return Summary{}, err
	}
	return r.do(func() error {
		t := task{Command: "build", Alphabet: r.alphabet, BothStrands: r.BothStrands, Inputs: hashOf(inputs)}
		return r.attempt(ctx, t, sources, func() error {
			if err := r.checkVacant(); err != nil {
				return err
			}
			return r.extend(ctx, nil, sources)
		})
	})
}

// Add appends the sequence files to a finished index, which stays whole until the new one
// is in place. It has the index's alphabet and strands.
func Add(ctx context.Context, index string, inputs []string, o Options) (Summary, error) {
	if _, err := openExisting(index); err != nil {
		return Summary{}, err
	}
	r, sources, err := newReadingRun(ctx, index, inputs, o)
	if err != nil {
		return Summary{}, err
	}
	return r.do(func() error {
		base, err := openExisting(r.index) // again, now that nobody else can change it
		switch {
		case err != nil:
			return err
		case r.alphabet != alphabet.Auto && r.alphabet != base.alphabet:
			return fmt.Errorf("%s has the %s alphabet, so it cannot take --alphabet %s; build a separate index", index, base.alphabet, r.alphabet)
		case r.BothStrands && !base.manifest.BothStrands:
			return fmt.Errorf("%s has one strand, so it cannot take --both-strands; build it again with that flag", index)
		}
		r.BothStrands, r.geometry = base.manifest.BothStrands, base.geometry
		t := task{Command: "add", Sources: []uint64{base.csa.ID}, Alphabet: base.alphabet, BothStrands: r.BothStrands, Inputs: hashOf(inputs)}
		return r.attempt(ctx, t, sources, func() error { return r.extend(ctx, base, sources) })
	})
}

func newReadingRun(ctx context.Context, index string, inputs []string, o Options) (*run, []seqio.Input, error) {
	r, err := newRun(ctx, index, o)
	if err != nil {
		return nil, nil, err
	}
	if r.BothStrands && r.alphabet != alphabet.Auto && r.alphabet != alphabet.DNA {
		return nil, nil, errStrands(r.alphabet)
	}
	sources, err := seqio.CheckInputs(inputs, o.Stdin)
	return r, sources, err
}

func errStrands(a alphabet.Alphabet) error {
	return fmt.Errorf("--both-strands needs DNA, but the alphabet is %s; leave the flag out", a)
}

func hashOf(words []string) uint64 { return xxhash.Sum64String(strings.Join(words, "\x00")) }

// attempt runs a task. If its input turns out to have changed and the checkpoints may be
// discarded, it starts over.
func (r *run) attempt(ctx context.Context, t task, inputs []seqio.Input, work func() error) error {
	if err := r.begin(ctx, t); err != nil {
		return err
	}
	err := work()
	var changed *changedError
	if !errors.As(err, &changed) || !r.Force && !r.published {
		return err
	}
	if err := r.startOver(t); err != nil {
		return err
	}
	if seqio.TotalSize(inputs) == 0 {
		return fmt.Errorf("%s; the checkpoints are now discarded, but a pipe cannot be read twice: run the command again", changed.what)
	}
	r.noticef("warning: %s; starting over", changed.what)
	return work()
}

// extend indexes the inputs after the sequences of base, which may be nil.
func (r *run) extend(ctx context.Context, base *existing, inputs []seqio.Input) error {
	in := r.newIntake(base, inputs)
	if r.published {
		if err := in.confirm(ctx); err != nil {
			return err
		}
		return r.finishPublished(ctx)
	}
	var inherited shape
	if base != nil {
		inherited = base.shape
		r.journal.bring(base.csa)
	}
	if err := in.index(ctx); err != nil {
		return err
	}
	read := r.journal.Read
	r.summary.Ambiguous, r.summary.Gaps = read.Ambiguous, read.Gaps
	return r.finishNew(ctx, read.Text, inherited, base)
}

// finishNew is finish for a new CSA. It starts with the sequences of base, which may be nil.
func (r *run) finishNew(ctx context.Context, t text, inherited shape, base *existing) error {
	d, err := r.newDraft(t, inherited)
	if err != nil {
		return err
	}
	d.base = base
	if err := r.warn(ctx, d); err != nil {
		return err
	}
	return r.finish(ctx, d)
}
