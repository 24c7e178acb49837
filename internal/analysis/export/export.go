// Package export writes an index in the formats of other tools, from one scan in row order.
// ropebwt3's samples are lookups of SA (positions.go). Movi's files have a package of their own.
package export

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/foreign"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/tree"
	"github.com/slcp/slcp/internal/sys/job"
)

// Format is a file format.
type Format string

// The formats.
const (
	FMD  Format = "fmd"
	BRE  Format = "bre"
	RLCP Format = "rlcp"
)

// Check reports whether an index can be written in a format.
func Check(source *arrays.Source, format Format) error {
	switch letters := source.CSA.Alphabet; {
	case format == "movi":
		return errors.New("the files for Movi are a folder, which ExportMovi writes")
	case format != FMD && format != BRE && format != RLCP:
		return fmt.Errorf("unknown format %q: use fmd, bre, rlcp or movi", format)
	case format != RLCP && letters != alphabet.DNA:
		return fmt.Errorf("%s holds only DNA, and this index has the %s alphabet; slcp dump gives its BWT as plain text", format, letters)
	}
	return nil
}

// Stream writes to out. An FMD goes through a scratch file.
func Stream(ctx context.Context, env job.Env, source *arrays.Source, format Format, out io.Writer) error {
	switch format {
	case BRE:
		return writeRuns(ctx, env, source, 0, foreign.NewBREWriter(out))
	case RLCP:
		return writeRLCP(ctx, env, source, foreign.NewRLCPWriter(out))
	}
	scratch, err := env.Scratch()
	if err != nil {
		return err
	}
	defer func() { _ = scratch.Close() }() // nothing in it is wanted any more
	if err := writeRuns(ctx, env, source, 0, foreign.NewFMDWriter(scratch)); err != nil {
		return err
	}
	_, err = io.Copy(out, io.NewSectionReader(scratch, 0, 1<<62))
	return err
}

type runWriter interface {
	Add(foreign.Run) error
	Close() error
}

// A run is packed as length<<letterBits | letter, in the place of its block's values.
const letterBits = 9

// scanRuns scans arrays, of which BWT is the first, beside bytes that are held, and visits each run within each block.
func scanRuns(ctx context.Context, env job.Env, source *arrays.Source, held int64, scanned []arrays.Array, visit func(symbol uint16, at, length uint64, b *arrays.Block) error) error {
	letters := source.CSA.Alphabet
	var symbols [1 << letterBits]uint16 // 0 for the marker
	for code := range letters.Size() {
		symbols[letters.Letter(byte(code))] = uint16(code) + 1
	}
	return source.Scan(ctx, env, arrays.Request{
		Arrays: scanned, To: source.CSA.Symbols, Reserve: held,
		Prepare: func(b *arrays.Block) error {
			b.Values[0] = pack(b.Values[0])
			return nil
		},
		Visit: func(b *arrays.Block) error {
			at := uint64(0)
			for _, run := range b.Values[0] {
				if err := visit(symbols[run%(1<<letterBits)], at, run>>letterBits, b); err != nil {
					return err
				}
				at += run >> letterBits
			}
			return nil
		},
	})
}

// pack overwrites the start of bwt with its runs.
func pack(bwt []uint64) []uint64 {
	count, letter, length := 0, bwt[0], uint64(0)
	for _, next := range bwt {
		if bwt[count] = length<<letterBits | letter; next != letter {
			count, length = count+1, 0
		}
		letter, length = next, length+1
	}
	bwt[count] = length<<letterBits | letter
	return bwt[:count+1]
}

func writeRuns(ctx context.Context, env job.Env, source *arrays.Source, held int64, w runWriter) error {
	err := scanRuns(ctx, env, source, held, []arrays.Array{arrays.BWT}, func(symbol uint16, _, length uint64, _ *arrays.Block) error {
		return w.Add(foreign.Run{Symbol: symbol, Length: int64(length)})
	})
	if err != nil {
		return err
	}
	return w.Close()
}

// writeRLCP searches the suffix tree for each run where that pays and fits, and otherwise reads every LCP value.
func writeRLCP(ctx context.Context, env job.Env, source *arrays.Source, w *foreign.RLCPWriter) error {
	var err error
	if tree.SuitsRunMinima(source, env) {
		err = tree.RunMinima(ctx, env, source, func(m tree.Minimum) error {
			return w.AddLeast(m.StartsRun, m.Rows.To-m.Rows.From, m.Least, m.At-m.Rows.From)
		})
	} else {
		err = scanRuns(ctx, env, source, 0, []arrays.Array{arrays.BWT, arrays.LCP}, func(symbol uint16, at, length uint64, b *arrays.Block) error {
			return w.Add(symbol, b.Values[1][at:at+length])
		})
	}
	if err != nil {
		return err
	}
	return w.Close()
}
