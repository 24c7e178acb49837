// Package proof shows that a CSA is that of a text whose residue is known. docs/proof.md has the argument.
//
// It has two halves. CheckForm shows that Ψ rises within the rows of each symbol. Then a walk by Ψ must meet every
// anchor and marker in its place, and spell the text. ByLadder makes that walk in time that follows R. ByWalk takes
// every step, but for the windows that a scan has taken down on its way.
//
// The error for a CSA that fails is a *frame.Error.
package proof

import (
	"context"

	"github.com/slcp/slcp/internal/codec/residue"
	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// Misspelled returns the error for a CSA that spells another text.
func Misspelled(path string) error {
	return &frame.Error{Path: path, Reason: "it does not spell the text that was read"}
}

// CheckForm checks all that a walk does not. It leaves the CSA resident.
func CheckForm(ctx context.Context, threads int, csa *csafile.CSA) (err error) {
	defer csa.File.Recover(&err, frame.Enter())
	if err := csa.File.Load(ctx, threads); err != nil {
		return err
	}
	runs, err := psi.CheckOrder(ctx, threads, csa.BWT)
	if err != nil {
		return err
	}
	csa.File.Require(runs == csa.Runs, "it does not have as many runs as it says")
	var pieces uint64
	for range anchor.Starts(csa.Text) {
		pieces++
	}
	csa.File.Require(pieces == csa.Text.Len(), "its anchors do not match its sequences")
	const taskMarkers = 64 * psi.Batch
	return par.Ranges(ctx, threads, int(csa.Sequences), taskMarkers, func(lo, hi int) {
		for ; lo < hi; lo += psi.Batch / 2 {
			checkStarts(csa, uint64(lo), uint64(min(lo+psi.Batch/2, hi)))
		}
	})
}

// checkStarts checks that the BWT has a marker where the sequence after each of the markers [lo, hi) starts.
// No walk reads those, since Ψ of a marker is an anchor.
func checkStarts(csa *csafile.CSA, lo, hi uint64) {
	var (
		room    [psi.Batch]uint64
		markers [psi.Batch]uint16
	)
	rows := room[:0]
	for marker := lo; marker < hi; marker++ {
		row := csa.Text.After(marker)
		csa.File.Require(row < csa.Symbols, "an anchor is out of range")
		rows = append(rows, row, row+1)
	}
	csa.BWT.RankAll(markers[:len(rows)], rows)
	for i := 0; i < len(rows); i += 2 {
		csa.File.Require(rows[i+1] == rows[i]+1, "its BWT lacks the marker before a sequence")
	}
}

// ByLadder finishes the proof of a CSA that has passed CheckForm. It pays for the pages of both files out of
// env.Memory, and fails with a *job.MemoryError before it has begun if they do not fit. It reports n symbols of progress.
func ByLadder(ctx context.Context, env job.Env, csa *csafile.CSA, l *ladder.Ladder, want residue.Residue) error {
	ok, err := l.Spells(ctx, env, under(csa), want)
	if err == nil && !ok {
		return Misspelled(csa.File.Path)
	}
	return err
}

// LadderMemory is the least that ByLadder needs.
func LadderMemory(csa *csafile.CSA, l *ladder.Ladder) int64 { return l.SpellsMemory(under(csa)) }

func under(csa *csafile.CSA) ladder.CSA {
	return ladder.CSA{File: csa.File, BWT: csa.BWT, Text: csa.Text}
}
