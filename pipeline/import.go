package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/slcp/slcp/diskbwt"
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
	return r.do(func() error {
		t := task{Command: "import", Alphabet: r.alphabet, BothStrands: r.BothStrands, Inputs: hashOf(paths)}
		return r.attempt(ctx, t, inputs, func() error { return r.adopt(ctx, inputs[0], inputs[1:]) })
	})
}

func (r *run) adopt(ctx context.Context, bwt seqio.Input, namesFile []seqio.Input) error {
	if err := r.checkVacant(); err != nil {
		return err
	}
	if err := r.importCSA(ctx, bwt); err != nil {
		return r.budget.explain(err, budget.reading, 1)
	}
	if r.published {
		return r.finishPublished(ctx)
	}
	csa, t := r.journal.Parts[0], text{BothStrands: r.BothStrands}
	if r.BothStrands {
		err := stages.CheckStrands(r.env(r.budget.working(), nil), r.pathOf(csa))
		if short := (*job.MemoryError)(nil); errors.As(err, &short) {
			return err
		} else if err != nil {
			return fmt.Errorf("%s: %w; import it without --both-strands", bwt.Label(), err)
		}
	}
	var err error
	if t.Names, err = r.importNames(ctx, r.pathOf(csa), namesFile); err != nil {
		return err
	}
	if r.journal.Read == nil {
		progress := r.meter("digest", int64(csa.Symbols))
		if t.Digest, err = stages.Digest(ctx, r.env(r.budget.working(), progress.advance), r.pathOf(csa)); err != nil {
			return err
		}
		progress.finish()
		if err := r.record(func(j *journal) { j.Read = &read{Text: t} }); err != nil {
			return err
		}
	}
	t.Digest = r.journal.Read.Text.Digest
	return r.finishNew(ctx, t, shape{}, nil)
}

// importCSA makes the journal's one part, or checks that it came from this input.
func (r *run) importCSA(ctx context.Context, bwt seqio.Input) error {
	reading, walking := r.meter("read", max(bwt.Size, 0)), r.meter("walk", 0)
	reading.state.Bytes = true
	return bwt.Read(ctx, reading.advance, func(file io.Reader) error {
		in, err := foreign.NewReader(bwt.Label(), file, r.alphabet)
		if err != nil {
			return err
		}
		defer func() { _ = in.Close() }() // only read
		if r.published || len(r.journal.Parts) > 0 {
			print, err := stages.Fingerprint(ctx, in, r.geometry)
			if reading.finish(); err == nil && print != r.journal.Marks[0].Print {
				return r.changed("the BWT in %s differs from the one that the interrupted run read", bwt.Label())
			}
			return err
		}
		r.journal.Marks, r.journal.Read = nil, nil
		p := part{Own: true}
		env := r.env(r.budget.reading(), func(symbols int64) { reading.finish(); walking.advance(symbols) })
		print, err := stages.Import(ctx, env, in, r.geometry, r.pathOf(p))
		if errors.Is(err, psi.ErrInvalid) {
			return fmt.Errorf("%s: %w; give the BWT of whole sequences, each with an end marker, as docs/exchange.md describes", bwt.Label(), err)
		} else if err != nil {
			return err
		}
		if walking.finish(); in.Caveat() != "" {
			r.noticef("warning: %s", in.Caveat())
		}
		return r.commitPart(p, mark{Print: print})
	})
}

// importNames writes the names, and returns their file's ID.
func (r *run) importNames(ctx context.Context, csaPath string, file []seqio.Input) (id uint64, err error) {
	csa, err := diskbwt.Open(csaPath)
	if err != nil {
		return 0, err
	}
	defer func() { _ = csa.Close() }() // only read
	defer csa.File.Recover(&err, frame.Enter())
	strands := (&store.Manifest{BothStrands: r.BothStrands}).Strands()
	records := csa.Sequences / strands
	return r.writeNames(func(out *names.Writer) error {
		if len(file) == 0 {
			for range records {
				if err := out.AddNumbered(); err != nil {
					return err
				}
			}
			return nil
		}
		const remedy = "give one name for each record, in order, and --both-strands if the BWT has both"
		var record uint64
		err := file[0].Read(ctx, func(int64) {}, func(in io.Reader) error {
			return foreign.ReadNames(file[0].Label(), in, func(name []byte, length int64) error {
				if record++; record > records {
					return fmt.Errorf("the BWT has only %s; %s", count(records, "record"), remedy)
				}
				if has := csa.Text.Length((record - 1) * strands); length >= 0 && uint64(length) != has {
					return fmt.Errorf("the length is %d, but that record of the BWT has %d symbols; %s", length, has, remedy)
				}
				return out.Add(name)
			})
		})
		if err == nil && record < records {
			err = fmt.Errorf("%s has %s, but the BWT has %s; %s", file[0].Label(), count(record, "name"), count(records, "record"), remedy)
		}
		return err
	})
}
