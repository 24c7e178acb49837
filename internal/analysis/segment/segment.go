// Package segment finds the parts of the text that hold no marker and, in DNA, no N.
// A k-mer, a repeat or a match lies within one. They are found without walking the text.
package segment

import (
	"context"
	"errors"
	"iter"
	"math/bits"

	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
)

// Segment is the text positions [From, To), which a marker or an N follows. It may be empty.
type Segment struct{ From, To, Sequence uint64 }

// Table is all the segments of an index.
type Table struct {
	Starts  []uint64 // of each sequence, and n
	Strands uint64

	records, count uint64
	list           []Segment
	buckets        []uint32 // the first segment that reaches each 1<<shift positions
	shift          uint
}

// segmentBytes bounds what a sequence or a run of N costs.
const segmentBytes = 56

// Bytes returns the memory that it holds.
func (t *Table) Bytes() int64 { return segmentBytes * int64(t.count) }

// Records returns their number.
func (t *Table) Records() uint64 { return t.records }

// Find is the first step of every analysis, so it also refuses an index without an LCP kind. It reports no progress.
//
// The caller holds some bytes meanwhile. Before any work, laterFits gets a table that knows only its Bytes and Records,
// and checks the budget for the steps to come. A shortage so names a budget that does for all of them.
func Find(ctx context.Context, env job.Env, source *arrays.Source, held int64, laterFits func(*Table) error) (*Table, error) {
	if len(source.Kinds()) == 0 {
		return nil, errors.New("the index has no LCP structure; build one with slcp lcp")
	}
	env.Progress = nil
	gaps, err := countGaps(source)
	if err != nil {
		return nil, err
	}
	csa := source.CSA
	t := &Table{Strands: source.Strands(), records: source.Names.Len, count: csa.Sequences + gaps.count}
	if err := arrays.Worst(gaps.fits(env, held, t.Bytes()), laterFits(t)); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	gapFirsts, gapLasts, err := gaps.find(ctx, env, held)
	if err != nil {
		return nil, err
	}
	t.Starts, t.list = make([]uint64, csa.Sequences+1), make([]Segment, 0, t.count)
	err = source.Guard(func() {
		for sequence := range csa.Sequences {
			from := csa.Text.Start(sequence)
			marker := from + csa.Text.Length(sequence)
			t.Starts[sequence] = from
			for len(gapFirsts) > 0 && gapFirsts[0] < marker {
				t.list = append(t.list, Segment{from, gapFirsts[0], sequence})
				from = gapLasts[0] + 1
				gapFirsts, gapLasts = gapFirsts[1:], gapLasts[1:]
			}
			t.list = append(t.list, Segment{from, marker, sequence})
		}
	})
	if err != nil {
		return nil, err
	}
	t.Starts[csa.Sequences] = csa.Symbols
	t.shift = bucketShift(csa.Symbols / t.count)
	t.buckets = make([]uint32, 0, csa.Symbols>>t.shift+1)
	for i, s := range t.list {
		for uint64(len(t.buckets))<<t.shift <= s.To {
			t.buckets = append(t.buckets, uint32(i))
		}
	}
	return t, nil
}

// bucketShift gives a segment of the mean length two to four buckets.
func bucketShift(mean uint64) uint { return uint(max(bits.Len64(mean), 2) - 2) }

// Reaching returns the first segment that does not end before a position.
func (t *Table) Reaching(position uint64) *Segment { return &t.list[t.reaching(position)] }

func (t *Table) reaching(position uint64) int {
	i := int(t.buckets[position>>t.shift])
	for t.list[i].To < position {
		i++
	}
	return i
}

// Part is the positions [From, To) that a segment shares with a block.
type Part struct{ From, To uint64 }

// Over yields each segment that holds some positions of a block, and those positions.
func (t *Table) Over(b *arrays.Block) iter.Seq2[Segment, Part] {
	return func(yield func(Segment, Part) bool) {
		end := b.Start + uint64(len(b.Values[0]))
		for _, s := range t.list[t.reaching(b.Start):] {
			part := Part{max(s.From, b.Start), min(s.To, end)}
			if part.From >= end || part.From < part.To && !yield(s, part) {
				return
			}
		}
	}
}
