package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/input/foreign"
	"github.com/slcp/slcp/internal/input/norder"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
)

// Import makes an index of the BWT in a file from ropebwt3 or grlBWT, or in plain text.
// namesFile lists a name for each record; if it is empty, records are named by number.
//
// It walks the text once, in O(n) steps, and then costs what LCP does. Memory must hold the CSA, which takes O(R) bytes.
func Import(ctx context.Context, index, file, namesFile string, o Options) (Summary, error) {
	o.NameByFile = false // a BWT has no files of records
	paths := []string{file}
	if namesFile != "" {
		paths = append(paths, namesFile)
	}
	r, err := newReadingRun(ctx, index, o)
	if err != nil {
		return Summary{}, err
	}
	inputs, err := seqio.CheckInputs(paths, o.Stdin)
	if err != nil {
		return Summary{}, err
	}
	defer r.space.Close()
	ctx = r.report.showingChores(ctx)
	t := r.readingTask("import", paths)
	t.NBeforeT = r.config.nOrder == foreign.NBeforeT
	if err := r.begin(ctx, t); err != nil {
		return r.end(err)
	}
	err = r.adopt(ctx, inputs[0], inputs[1:])
	if r.startsOver(&err, inputs) {
		err = r.adopt(ctx, inputs[0], inputs[1:])
	}
	return r.end(err)
}

// adopt is the stages of Import in order.
func (r *run) adopt(ctx context.Context, bwt seqio.Input, namesFile []seqio.Input) error {
	if err := r.checkVacant(); err != nil {
		return err
	}
	assumedNLast, err := r.importCSA(ctx, bwt)
	if err != nil {
		return explain(explainWindow(err, r.budget, bwt), r.budget, plan.Budget.Reading, 1)
	}
	if r.journal.Published {
		return r.finishPublished(ctx)
	}
	csa := r.journal.Parts[0]
	if err := r.checkStrands(csa, bwt); err != nil {
		return err
	}
	namesID, lengths, err := r.importNames(ctx, csa, namesFile)
	if err != nil {
		return err
	}
	if assumedNLast {
		if err := r.checkNOrder(ctx, csa, bwt, norder.Known{Lengths: lengths, BothStrands: r.config.BothStrands}); err != nil {
			return err
		}
	}
	text, err := r.importText(ctx, csa, namesID)
	if err != nil {
		return err
	}
	d, err := r.newDraft(ctx, text, nil)
	if err != nil {
		return err
	}
	return r.finish(ctx, d)
}

func (r *run) foreignOptions() foreign.Options {
	return foreign.Options{Alphabet: r.config.alphabet, NOrder: r.config.nOrder, MaxWindow: max(r.budget.Window(), 1)}
}

// importCSA makes the journal's one part, or checks that it came from this input.
// It reports whether N was put after T on nobody's word.
func (r *run) importCSA(ctx context.Context, bwt seqio.Input) (assumedNLast bool, err error) {
	reading := r.report.byteMeter("read", max(bwt.Size, 0))
	err = bwt.Read(ctx, reading.advance, func(file io.Reader) error {
		in, err := r.foreignOptions().NewReader(bwt.Label(), file)
		if err != nil {
			return err
		}
		defer func() { _ = in.Close() }() // only read
		if r.journal.Published || len(r.journal.Parts) > 0 {
			err = r.confirmBWT(ctx, in, bwt.Label(), reading)
		} else {
			err = r.convertBWT(ctx, in, reading)
		}
		assumedNLast = in.AssumedNLast()
		return err
	})
	return assumedNLast, err
}

func (r *run) confirmBWT(ctx context.Context, in *foreign.Reader, label string, reading *meter) error {
	fingerprint, err := stages.Fingerprint(ctx, in, r.budget.Geometry)
	reading.finish()
	if err == nil && fingerprint != r.journal.Pins[0].Fingerprint {
		return r.journal.Changed("the BWT in %s differs from the one that the interrupted run read", label)
	}
	return err
}

func (r *run) convertBWT(ctx context.Context, in *foreign.Reader, reading *meter) error {
	r.journal.Pins, r.journal.Read = nil, nil
	walking := r.report.meter("walk", 0)
	env := r.env(r.budget.Reading(), func(symbols int64) {
		reading.finish()
		walking.advance(symbols)
	})
	fingerprint, err := stages.Import(ctx, env, in, r.budget.Geometry, r.journal.Checkpoint(0, 0))
	if errors.Is(err, psi.ErrInvalid) {
		return in.NotInverted(err)
	}
	if short, ok := errors.AsType[*job.MemoryError](err); ok && !errors.Is(err, seqio.ErrWindow) {
		return &BudgetError{What: short.What, Need: r.budget.ForImport(short.Need, foreign.Rows(in))}
	}
	if err != nil {
		return err
	}
	walking.finish()
	if caveat := in.Caveat(); caveat != "" {
		r.report.warnf("%s", caveat)
	}
	return r.journal.CommitPart(0, 0, journal.Pin{Fingerprint: fingerprint})
}

// checkStrands fails if the BWT was said to hold both strands and does not.
func (r *run) checkStrands(csa journal.Part, bwt seqio.Input) error {
	if !r.config.BothStrands {
		return nil
	}
	err := stages.CheckStrands(r.env(r.budget.Working(), nil), r.journal.Path(csa))
	if _, short := errors.AsType[*job.MemoryError](err); err == nil || short {
		return err
	}
	return fmt.Errorf("%s: %w; import it without --both-strands", bwt.Label(), err)
}

// checkNOrder fails if the BWT could as well have N before T, and would then spell other sequences.
func (r *run) checkNOrder(ctx context.Context, csa journal.Part, bwt seqio.Input, known norder.Known) error {
	progress := r.report.meter("n order", int64(csa.Symbols))
	err := norder.Check(ctx, r.env(r.budget.Working(), progress.advance), r.journal.Path(csa), known)
	if errors.Is(err, norder.ErrAmbiguous) {
		// The CSA goes, so that either answer is taken without --force.
		return errors.Join(fmt.Errorf("%s: %w", bwt.Label(), err), r.journal.StartOver(r.task, r.config.shapeFlags()))
	}
	if err == nil {
		progress.finish()
	}
	return err
}

// importText takes the digest of the CSA's text, unless an earlier run has.
func (r *run) importText(ctx context.Context, csa journal.Part, namesID uint64) (text journal.Text, err error) {
	text = journal.Text{BothStrands: r.config.BothStrands, Names: namesID}
	if earlier := r.journal.Read; earlier != nil {
		text.Digest = earlier.Text.Digest
		return text, nil
	}
	progress := r.report.meter("digest", int64(csa.Symbols))
	if text.Digest, err = stages.Digest(ctx, r.env(r.budget.Working(), progress.advance), r.journal.Path(csa)); err != nil {
		return text, err
	}
	progress.finish()
	return text, r.journal.CommitRead(journal.Read{Text: text})
}
