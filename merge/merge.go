// Package merge joins two CSAs into the CSA of both collections, without their text
// (Sirén, Compressed Suffix Arrays for Massive Data, 2009).
//
// With s symbols in the smaller CSA and n in both, it makes two passes:
//
//  1. Rank. Each piece of the smaller CSA is read by Ψ and then searched backward in the
//     larger, which gives the merged row of each of its suffixes. That is s steps in each,
//     and 4s bytes of rows, grouped by window and spilled to disk if they do not fit.
//  2. Interleave. For each window the rows become a bit mask, under which the two bit
//     vectors of each symbol are shuffled together, 64 rows to an instruction.
//
// Both passes use every thread, even for one sequence. Memory is the two mapped files,
// about 50 bytes for each anchor, and buffers.
package merge

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
)

// Merge writes durably to path the CSA of a's sequences followed by b's.
// It pays for their mapped pages out of env.Memory, and reports the symbols of the smaller as progress.
func Merge(ctx context.Context, env job.Env, path string, a, b *diskbwt.CSA) (err error) {
	env = job.Complete(env, filepath.Dir(path))
	if a.Alphabet != b.Alphabet || a.Geometry != b.Geometry {
		return fmt.Errorf("%s and %s differ in alphabet or block sizes and cannot be merged", a.File.Path, b.File.Path)
	}
	defer b.File.Recover(&err, frame.Enter())
	// A marker sorts after all those of earlier sequences, and before everything else.
	small, large, markerRank := b, a, a.Sequences
	if a.Symbols < b.Symbols {
		small, large, markerRank = a, b, 0
	}
	g, n := a.Geometry, a.Symbols+b.Symbols
	held := a.File.Size() + b.File.Size() + int64(16*(a.Text.Len()+b.Text.Len())+8*(a.Sequences+b.Sequences)+41*small.Text.Len())
	worker := walk.Memory(1<<g.AnchorShift) + 5<<g.WindowShift + psi.WorkerMemory(g.WindowShift)
	if env, err = env.Hold("merging into the CSA", held, worker/2*3); err != nil {
		return err
	}
	for _, csa := range []*diskbwt.CSA{a, b} {
		if err := csa.File.Load(ctx, env.Threads); err != nil {
			return err
		}
	}
	_, env = env.Workers(worker)
	env.Memory = min(env.Memory, 6*int64(small.Symbols)+extsort.OpenPageMemory(env.Threads, g.Windows(n)))
	rows, err := extsort.New[uint32](env, n, g.WindowShift, 0)
	if err != nil {
		return err
	}
	defer rows.Close()
	if err := rank(ctx, env, small, large, markerRank, rows); err != nil {
		return err
	}

	out, err := diskbwt.NewWriter(env, a.Alphabet, g)
	if err != nil {
		return err
	}
	defer out.Close()
	anchors := make([]uint64, a.Text.Len()+b.Text.Len())
	sides := [2]side{newSide(a, anchors[:a.Text.Len()]), newSide(b, anchors[a.Text.Len():])}
	if small == a {
		slices.Reverse(sides[:])
	}
	if err := interleave(ctx, env, out.BWT, rows, sides[0], sides[1]); err != nil {
		return err
	}
	lengths := make([]int64, 0, a.Sequences+b.Sequences)
	for _, csa := range []*diskbwt.CSA{a, b} {
		for sequence := range csa.Sequences {
			lengths = append(lengths, int64(csa.Text.Length(sequence)))
		}
		csa.File.Evict() // makes room for the new directories
	}
	rows.Close()
	return out.Commit(ctx, path, lengths, anchors)
}
