// Package export writes an index in the formats of other tools, from one scan in row order.
package export

import (
	"context"
	"fmt"
	"io"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/foreign"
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
func Check(x *index.Index, format Format) error {
	switch info := x.Info(); {
	case format != FMD && format != BRE && format != RLCP:
		return fmt.Errorf("unknown format %q: use fmd, bre or rlcp", format)
	case format != RLCP && info.Alphabet != alphabet.DNA.String():
		return fmt.Errorf("%s holds only DNA, and this index has the %s alphabet; slcp dump gives its BWT as plain text", format, info.Alphabet)
	}
	return nil
}

// Stream writes to out. It uses env for progress, n in all, and for an FMD's scratch file.
func Stream(ctx context.Context, env job.Env, x *index.Index, format Format, out io.Writer) error {
	switch format {
	case BRE:
		return writeRuns(ctx, env, x, foreign.NewBREWriter(out))
	case RLCP:
		return writeRLCP(ctx, env, x, foreign.NewRLCPWriter(out))
	}
	scratch, err := env.Scratch()
	if err != nil {
		return err
	}
	defer func() { _ = scratch.Close() }() // nothing in it is wanted any more
	if err := writeRuns(ctx, env, x, foreign.NewFMDWriter(scratch)); err != nil {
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

// scanRuns scans arrays, of which BWT is the first, and visits each run within each block.
func scanRuns(ctx context.Context, env job.Env, x *index.Index, arrays []index.Array, visit func(symbol uint16, at, length uint64, b *index.Block) error) error {
	letters, err := alphabet.Parse(x.Info().Alphabet)
	if err != nil {
		return err
	}
	var symbols [1 << letterBits]uint16 // 0 for the marker
	for code := range letters.Size() {
		symbols[letters.Letter(byte(code))] = uint16(code) + 1
	}
	return x.Scan(ctx, index.Scan{
		Arrays: arrays, To: x.Len(), Progress: env.Progress,
		Prepare: func(b *index.Block) error {
			b.Values[0] = pack(b.Values[0])
			return nil
		},
		Visit: func(b *index.Block) error {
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

func writeRuns(ctx context.Context, env job.Env, x *index.Index, w runWriter) error {
	err := scanRuns(ctx, env, x, []index.Array{index.BWT}, func(symbol uint16, _, length uint64, _ *index.Block) error {
		return w.Add(foreign.Run{Symbol: symbol, Length: int64(length)})
	})
	if err != nil {
		return err
	}
	return w.Close()
}

func writeRLCP(ctx context.Context, env job.Env, x *index.Index, w *foreign.RLCPWriter) error {
	err := scanRuns(ctx, env, x, []index.Array{index.BWT, index.LCP}, func(symbol uint16, at, length uint64, b *index.Block) error {
		return w.Add(symbol, b.Values[1][at:at+length])
	})
	if err != nil {
		return err
	}
	return w.Close()
}
