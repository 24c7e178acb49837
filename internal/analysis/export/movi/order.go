package movi

import (
	"context"

	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/tree"
	"github.com/slcp/slcp/internal/sort/sais"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// pairBatch is how many pairs of neighbours a task compares.
const pairBatch = 256

// entry is a sequence in the sorted list of all. It also stands for its mirror, the other strand of its record,
// whose ending is the reverse complement of its start.
type entry struct {
	shared   uint64 // letters in common with the entry before
	sequence int32
	turn     int32 // of the mirror, among all sequences, by the text that follows them
}

func (e entry) mirror() uint64 { return uint64(e.sequence ^ 1) }

// entryBytes is what sortSequences holds for each sequence: its entry, and five numbers while it takes turns.
const entryBytes = 16 + 5*4

// startRow returns the row of a whole sequence.
func startRow(source *arrays.Source, sequence uint64) uint64 {
	m := source.CSA.Sequences
	return source.CSA.Text.After((sequence + m - 1) % m)
}

// sortSequences fills an entry for each sequence.
func sortSequences(ctx context.Context, source *arrays.Source, finders []tree.Finder, sorted []entry) error {
	err := source.Guard(func() {
		for sequence := range sorted {
			// The BWT has a marker in the row of each whole sequence, and in no other.
			sorted[source.CSA.BWT.Rank(marker, startRow(source, uint64(sequence)))].sequence = int32(sequence)
		}
	})
	if err != nil {
		return err
	}
	err = par.For(ctx, len(finders), (len(sorted)-2)/pairBatch+1, func(worker, task int) error {
		from := task * pairBatch
		return compareNeighbours(source, &finders[worker], sorted[from:min(from+pairBatch+1, len(sorted))])
	})
	if err != nil {
		return err
	}
	return takeTurns(ctx, source, sorted)
}

// compareNeighbours sets shared in all but the first of some entries.
func compareNeighbours(source *arrays.Source, finder *tree.Finder, sorted []entry) error {
	between := make([]tree.Minimum, len(sorted)-1)
	err := source.Guard(func() {
		for i := range between {
			before, last := startRow(source, uint64(sorted[i].sequence)), startRow(source, uint64(sorted[i+1].sequence))
			source.CSA.File.Require(before < last, "the rows of two sequences are out of order")
			between[i].Rows = tree.Node{From: before + 1, To: last + 1}
		}
	})
	if err != nil {
		return err
	}
	err = finder.Find(between)
	for i, m := range between {
		sorted[i+1].shared = m.Least
	}
	return err
}

// takeTurns sorts the suffixes of Movi's text that start with a sequence. Each sequence is one number there.
func takeTurns(ctx context.Context, source *arrays.Source, sorted []entry) error {
	m := len(sorted)
	numbers, err := mem.Alloc[int32](5 * m)
	if err != nil {
		return err
	}
	defer mem.Free(numbers)
	text, suffixes, turns, spare := numbers[:m], numbers[m:2*m], numbers[2*m:3*m], numbers[3*m:]
	distinct := int32(0)
	err = source.Guard(func() {
		for i, e := range sorted {
			if i == 0 || e.shared < source.CSA.Text.Length(uint64(e.sequence)) {
				distinct++
			}
			text[e.sequence] = distinct - 1
		}
	})
	if err != nil {
		return err
	}
	if err := sais.Ints(ctx, text, suffixes, spare, int(distinct), func(uint64) {}); err != nil {
		return err
	}
	turn := int32(1) // the last sequence has turn 0, as only the terminator follows it
	for _, next := range suffixes {
		if next > 0 {
			turns[next-1] = turn
			turn++
		}
	}
	for i, e := range sorted {
		sorted[i].turn = turns[e.mirror()]
	}
	return nil
}
