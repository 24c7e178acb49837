package merge

import (
	"context"

	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/job"
)

// ranker ranks the suffixes of small among those of large. The label of a suffix is its row in small.
type ranker struct {
	small  *csafile.CSA
	search rank.Search
}

func (m *merger) newRanker() *ranker {
	shift := m.geometry.AnchorShift
	return &ranker{m.small, rank.Search{
		Threads: m.env.Threads, BWT: m.large.BWT, Rows: m.large.Symbols, MarkerRank: m.markerRank,
		Text: m.small.Text, Sequences: m.small.Sequences, AnchorShift: shift,
		NewReader: func() rank.Reader { return psiReader{walk.New(m.small.BWT, 1<<shift)} },
	}}
}

// rank passes every suffix in some pieces to the workers' sinks, and returns the rank of the
// first. last is the rank that follows them, or unknown.
func (r *ranker) rank(ctx context.Context, sinks []rank.Sink, p pieces, last uint64, progress job.Meter) (_ uint64, err error) {
	if last == rank.Unknown && !r.small.Text.Piece(p.end-1).Last {
		if last, err = r.rankAt(ctx, p.end); err != nil {
			return 0, err
		}
	}
	return r.search.Rank(ctx, sinks, rank.Pieces{First: p.first, End: p.end}, last, progress)
}

// rankAt returns the rank at the start of a piece. It looks ever further along its sequence.
func (r *ranker) rankAt(ctx context.Context, first uint64) (uint64, error) {
	p := r.small.Text.Piece(first)
	left := (r.small.Text.Start(p.Sequence+1)-1-p.Start)>>r.search.AnchorShift + 1
	for count := uint64(1); ; count *= 8 {
		found, err := r.search.Peek(ctx, rank.Pieces{First: first, End: first + min(count, left)})
		if err != nil || found != rank.Unknown {
			return found, err
		}
		r.small.File.Require(count < left, "its anchors do not match its sequences")
	}
}

// psiReader walks pieces forward by Ψ, which leaves their rows and symbols in the walker.
type psiReader struct{ walker *walk.Walker }

func (r psiReader) Read(lanes []walk.Lane) []walk.Lane {
	r.walker.Start(lanes)
	r.walker.Next(0)
	return r.walker.Lanes
}

func (r psiReader) Backward(yield func([]uint16, []uint64) bool) {
	w, active := r.walker, 0
	for step := w.To; step > 0; step-- {
		for active < len(w.Lanes) && w.Lanes[active].Len >= step {
			active++
		}
		cell := int(step-1) * walk.Stride
		if !yield(w.Symbols[cell:cell+active], w.Rows[cell:cell+active]) {
			return
		}
	}
}

func (psiReader) Marker(p anchor.Piece) uint64 { return p.Sequence }
