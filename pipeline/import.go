package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/foreign"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/stages"
)

// Import makes an index of the BWT in a file from ropebwt3 or grlBWT, or in plain text.
// namesFile lists a name for each record; if it is empty, records are named by number.
func Import(ctx context.Context, index, file, namesFile string, o Options) (Summary, error) {
	paths := []string{file}
	if namesFile != "" {
		paths = append(paths, namesFile)
	}
	r, inputs, err := newReadingRun(ctx, index, paths, o)
	if err != nil {
		return Summary{}, err
	}
	defer r.space.Close()
	if err := r.begin(ctx, r.readingTask("import", paths)); err != nil {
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
	if err := r.importCSA(ctx, bwt); err != nil {
		return explain(err, r.budget, plan.Budget.Reading, 1)
	}
	if r.journal.Published {
		return r.finishPublished(ctx)
	}
	csa := r.journal.Parts[0]
	if err := r.checkStrands(csa, bwt); err != nil {
		return err
	}
	namesID, err := r.importNames(ctx, csa, namesFile)
	if err != nil {
		return err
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

// importCSA makes the journal's one part, or checks that it came from this input.
func (r *run) importCSA(ctx context.Context, bwt seqio.Input) error {
	reading := r.report.byteMeter("read", max(bwt.Size, 0))
	return bwt.Read(ctx, reading.advance, func(file io.Reader) error {
		in, err := foreign.NewReader(bwt.Label(), file, r.config.alphabet)
		if err != nil {
			return err
		}
		defer func() { _ = in.Close() }() // only read
		if r.journal.Published || len(r.journal.Parts) > 0 {
			return r.confirmBWT(ctx, in, bwt.Label(), reading)
		}
		return r.convertBWT(ctx, in, bwt.Label(), reading)
	})
}

func (r *run) confirmBWT(ctx context.Context, in *foreign.Reader, label string, reading *meter) error {
	fingerprint, err := stages.Fingerprint(ctx, in, r.budget.Geometry)
	reading.finish()
	if err == nil && fingerprint != r.journal.Pins[0].Fingerprint {
		return r.journal.Changed("the BWT in %s differs from the one that the interrupted run read", label)
	}
	return err
}

func (r *run) convertBWT(ctx context.Context, in *foreign.Reader, label string, reading *meter) error {
	r.journal.Pins, r.journal.Read = nil, nil
	walking := r.report.meter("walk", 0)
	env := r.env(r.budget.Reading(), func(symbols int64) {
		reading.finish()
		walking.advance(symbols)
	})
	fingerprint, err := stages.Import(ctx, env, in, r.budget.Geometry, r.journal.Checkpoint(0, 0))
	if errors.Is(err, psi.ErrInvalid) {
		return fmt.Errorf("%s: %w; give the BWT of whole sequences, each with an end marker, as docs/exchange.md describes", label, err)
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

// importNames writes the names from a file, or numbers if there is none, and returns their file's ID.
func (r *run) importNames(ctx context.Context, part journal.Part, file []seqio.Input) (uint64, error) {
	out, err := names.Create(r.space.FS, r.namesPath())
	if err != nil {
		return 0, err
	}
	defer out.Abort()
	strands := (&store.Manifest{BothStrands: r.config.BothStrands}).Strands()
	if len(file) > 0 {
		err = copyListedNames(ctx, out, file[0], r.journal.Path(part), strands)
	} else {
		for left := part.Hi / strands; left > 0 && err == nil; left-- {
			err = out.AddNumbered()
		}
	}
	if err != nil {
		return 0, err
	}
	return r.commitNames(out)
}

// copyListedNames checks the names in a file against the records of a CSA as it copies them.
func copyListedNames(ctx context.Context, out *names.Writer, file seqio.Input, csaPath string, strands uint64) (err error) {
	csa, err := diskbwt.Open(csaPath)
	if err != nil {
		return err
	}
	defer func() { _ = csa.Close() }() // only read
	defer csa.File.Recover(&err, frame.Enter())
	const remedy = "give one name for each record, in order, and --both-strands if the BWT has both"
	records := csa.Sequences / strands
	var record uint64
	add := func(name []byte, length int64) error {
		if record == records {
			return fmt.Errorf("the BWT has only %s; %s", count(records, "record"), remedy)
		}
		if has := csa.Text.Length(record * strands); length >= 0 && uint64(length) != has {
			return fmt.Errorf("the length is %d, but that record of the BWT has %d symbols; %s", length, has, remedy)
		}
		record++
		return out.Add(name)
	}
	err = file.Read(ctx, func(int64) {}, func(in io.Reader) error { return foreign.ReadNames(file.Label(), in, add) })
	if err == nil && record < records {
		err = fmt.Errorf("%s has %s, but the BWT has %s; %s", file.Label(), count(record, "name"), count(records, "record"), remedy)
	}
	return err
}
