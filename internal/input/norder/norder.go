// Package norder settles the order of N in an imported BWT that did not state it.
//
// Such a BWT is read with N after T. Read in the wrong order, a BWT still inverts about once
// in n/m cases, for m sequences, and then spells other sequences. So inverting is no proof.
// But if the BWT does not invert with N before T, or spells the same there, no doubt is left.
//
// The other order needs no second CSA: it only swaps the rows that start with N and with T.
package norder

import (
	"context"
	"errors"
	"slices"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
)

// ErrAmbiguous is for a BWT that is valid in both orders. It does not name the file.
var ErrAmbiguous = errors.New("this BWT does not state whether N sorts before or after T, and spells different sequences each way: " +
	"use --n-order after-t if it is from ropebwt3 or slcp, and --n-order before-t if it was sorted by byte")

// Known is what the user has said of the sequences, and the CSA has been found to fit.
type Known struct {
	Lengths     bool // a file of names gave the length of every record
	BothStrands bool
}

// Check returns ErrAmbiguous unless the DNA in the CSA at path, which has N after T, is the
// only reading of its BWT that fits what is known. It takes n steps, which it reports as
// progress, and less memory than it took to find the sequences.
func Check(ctx context.Context, env job.Env, path string, known Known) (err error) {
	csa, err := csafile.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = csa.Close() }() // only read
	defer csa.File.Recover(&err, frame.Enter())
	if err := csa.File.Load(ctx, env.Threads); err != nil {
		return err
	}
	other := newSwapped(csa)
	sequences, err := other.invert(ctx, env)
	if sequences == nil {
		return err
	}
	sameLengths := true
	for i, s := range sequences {
		if known.BothStrands && s.length != sequences[i-i%2].length {
			return nil
		}
		sameLengths = sameLengths && s.length == csa.Text.Length(uint64(i))
	}
	switch {
	case sameLengths:
		return compare(ctx, csa, other, sequences)
	case known.Lengths:
		return nil
	}
	return ErrAmbiguous
}

// compare returns ErrAmbiguous unless both orders spell the same, given equal lengths.
func compare(ctx context.Context, csa *csafile.CSA, other *swapped, sequences []sequence) error {
	var symbols, otherSymbols, before [psi.Batch]uint16
	var rows, otherRows []uint64
	for next := 0; next < len(sequences) || len(rows) > 0; {
		for ; next < len(sequences) && len(rows) < psi.Batch; next++ {
			if s := sequences[next]; s.length > 0 {
				previous := (next + len(sequences) - 1) % len(sequences)
				rows, otherRows = append(rows, csa.Text.After(uint64(previous))), append(otherRows, s.first)
			}
		}
		csa.BWT.Psi(rows, rows, symbols[:], before[:])
		other.psi(otherRows, otherSymbols[:], before[:])
		if !slices.Equal(symbols[:len(rows)], otherSymbols[:len(rows)]) {
			return ErrAmbiguous
		}
		rows, otherRows = slices.DeleteFunc(rows, other.isMarker), slices.DeleteFunc(otherRows, other.isMarker)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
