package movi

import (
	"cmp"
	"context"
	"io"
	"strconv"

	"github.com/slcp/slcp/internal/analysis/region"
	"github.com/slcp/slcp/internal/input/foreign"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/letters"
	"github.com/slcp/slcp/internal/sys/job"
)

// Movi reads the text only to draw pieces of pieceLen letters for its null statistics. It has enough
// after the two strands of so many records of that length. The rest would be most of the output.
const pieceLen, drawnRecords = 150, 8

// cutNote follows the first name of a text that is not whole.
const cutNote = " only the first records are here, for Movi's null statistics"

// textWriter writes the start of Movi's text as FASTA.
type textWriter struct {
	source           *arrays.Source
	records, letters uint64 // that it writes
	out              io.Writer
	header           []byte
}

func newTextWriter(source *arrays.Source) (*textWriter, error) {
	w := &textWriter{source: source}
	return w, source.Guard(func() {
		for long := 0; long < drawnRecords && w.records < source.Names.Len; w.records++ {
			length := source.CSA.Text.Length(2 * w.records)
			if w.letters += 2 * length; length >= pieceLen {
				long++
			}
		}
	})
}

// scan returns the reading, beside bytes that are held.
func (w *textWriter) scan(held int64) letters.Scan {
	return letters.Scan{
		Index: w.source.Index,
		Places: func(yield func(letters.Place) bool) {
			for sequence := range 2 * w.records {
				if !yield(letters.Place{Record: sequence / 2, To: w.source.CSA.Symbols, Reverse: sequence%2 == 1}) {
					return
				}
			}
		},
		Sink: arrays.Sink[letters.Part]{Prepare: w.decode, Visit: w.visit, Reserve: held},
	}
}

func (w *textWriter) write(ctx context.Context, env job.Env, held int64, out io.Writer) error {
	w.out = out
	return w.scan(held).Run(ctx, arrays.ForWork(env))
}

func (w *textWriter) decode(_ int, parts []letters.Part) error {
	for _, p := range parts {
		w.source.CSA.Alphabet.Decode(p.Letters)
	}
	return nil
}

func (w *textWriter) visit(_ int, parts []letters.Part) error {
	for _, p := range parts {
		if p.Offset == 0 {
			if err := w.writeHeader(p.Place); err != nil {
				return err
			}
		}
		_, err := w.out.Write(p.Letters)
		if err == nil && p.Last {
			_, err = io.WriteString(w.out, "%\n")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *textWriter) writeHeader(sequence uint64) error {
	err := w.source.Guard(func() { w.header = foreign.AppendWord(append(w.header[:0], '>'), w.source.Names.Name(sequence/2)) })
	if err != nil {
		return err
	}
	switch {
	case sequence%2 == 1:
		w.header = append(w.header, "_rev_comp"...)
	case sequence == 0 && w.records < w.source.Names.Len:
		w.header = append(w.header, cutNote...)
	}
	w.header = append(w.header, '\n')
	_, err = w.out.Write(w.header)
	return err
}

// writeDocuments writes where each document ends, and the number of its genome from 1.
// A document is consecutive records of one genome, so a genome may have several.
func (e *Export) writeDocuments(ctx context.Context, ends, numbers io.Writer) error {
	var line []byte
	writeLine := func(out io.Writer, number uint64) error {
		line = append(strconv.AppendUint(line[:0], number, 10), '\n')
		_, err := out.Write(line)
		return err
	}
	records := e.Source.Names.Len
	for record := range records {
		genome := e.Genomes.Of(record)
		if record+1 < records && e.Genomes.Of(record+1) == genome {
			continue
		}
		var end uint64
		if err := e.Source.Guard(func() { end = e.Source.CSA.Text.Start(2 * (record + 1)) }); err != nil {
			return err
		}
		if err := cmp.Or(writeLine(ends, end), writeLine(numbers, genome+1), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// writeGenomes writes the number and the name of each.
func (e *Export) writeGenomes(out io.Writer) (err error) {
	var line, name []byte
	for genome := range e.Genomes.Len() {
		if name, err = e.Genomes.AppendName(name[:0], genome); err != nil {
			return err
		}
		line = append(strconv.AppendUint(line[:0], genome+1, 10), '\t')
		line = append(region.AppendField(line, name, false), '\n')
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return nil
}
