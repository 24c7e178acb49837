// Package unique finds the shortest substring that starts at each position of the forward strands and occurs once.
//
// Its length is one more than the longer match with the rows on either side. PLCP has the
// one before. The one after falls by one from position to position for as long as the two
// rows stay together under Ψ, so it is looked up about R times.
//
// In a pangenome PLCP alone rules out nearly every position. With a ladder, only the others are walked.
package unique

import (
	"context"
	"iter"
	"slices"

	"github.com/slcp/slcp/internal/analysis/segment"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
)

// Span is the positions [From, To) of a record, whose shortest unique substrings have one length.
type Span struct{ Record, From, To, Length uint64 }

const (
	spanBytes = 32
	// positionBytes is the most that a worker holds for a position, its spans aside.
	positionBytes = 32
)

// join extends s by a span that goes on from it.
func (s *Span) join(next Span) bool {
	if s.To != next.From || s.Length != next.Length || s.Record != next.Record {
		return false
	}
	s.To = next.To
	return true
}

// finder is one call of Find.
type finder struct {
	source   *arrays.Source
	segments *segment.Table
	k        uint64
	out      arrays.Sink[Span]
	skips    bool          // the scan gives no rows, and the ladder finds those that are wanted
	borders  [1 << 14]bool // set for every row that starts a letter's rows, modulo its length

	workers []worker
	open    Span // the last so far, which the next block may go on with; empty at first
}

// worker is one goroutine's block. Its first and last spans may go on in other blocks.
type worker struct {
	streaks []streak
	// rows and next have an entry for each position of the streaks, one after the other.
	rows, next []uint64
	lookups    []uint64
	slots      []uint32 // in rows, of the lookups
	spans      []Span
}

// inner returns the spans that no other block can go on with.
func (w *worker) inner() []Span {
	if len(w.spans) < 2 {
		return nil
	}
	return w.spans[1 : len(w.spans)-1]
}

// Find passes on the spans in text order. Where no substring is unique it gives none. If k is not 0,
// it gives the spans of positions whose k-mer occurs once, all of Length k.
// A span that blocks share goes to the worker numbered env.Threads.
func Find(ctx context.Context, env job.Env, source *arrays.Source, k uint64, out arrays.Sink[Span]) error {
	f := &finder{source: source, k: k, out: out, workers: make([]worker, env.Threads)}
	var request arrays.Request
	var err error
	f.segments, err = segment.Find(ctx, env, source, out.Reserve, func(t *segment.Table) (err error) {
		f.skips = source.SkipsText()
		if request, err = f.request(t); err != nil {
			return err
		}
		return source.Fits(env, request)
	})
	if err != nil {
		return err
	}
	if err := f.findBorders(); err != nil {
		return err
	}
	if err := source.Scan(ctx, env, request); err != nil {
		return err
	}
	return f.closeSpan(Span{})
}

func (f *finder) request(segments *segment.Table) (arrays.Request, error) {
	needs, _, err := f.source.LookupNeeds()
	r := arrays.Request{
		Arrays: []arrays.Array{arrays.PLCP}, To: f.source.CSA.Symbols, Prepare: f.prepare, Visit: f.visit, Resident: needs.Resident,
		Reserve: segments.Bytes() + f.out.Reserve, PerWorker: needs.Worker + f.out.PerWorker, PerEntry: positionBytes + spanBytes + f.out.PerValue,
	}
	if !f.skips {
		r.Arrays = append(r.Arrays, arrays.ISA)
	}
	return r, err
}

func (f *finder) findBorders() error {
	letters := f.source.CSA.Alphabet
	for code := range letters.Size() {
		rows, err := f.source.RowsOf([]byte{letters.Letter(byte(code))})
		if err != nil {
			return err
		}
		f.borders[rows.From%uint64(len(f.borders))] = true
	}
	return nil
}

func (f *finder) visit(b *arrays.Block) error {
	w := &f.workers[b.Worker]
	if len(w.spans) > 0 && !f.open.join(w.spans[0]) {
		if err := f.closeSpan(w.spans[0]); err != nil {
			return err
		}
	}
	if len(w.spans) < 2 {
		return nil
	}
	if err := f.closeSpan(w.spans[len(w.spans)-1]); err != nil {
		return err
	}
	return f.out.Visit(b.Worker, w.inner())
}

// closeSpan passes on the open span, and opens the next.
func (f *finder) closeSpan(next Span) error {
	closed := f.open
	f.open = next
	if closed.Length == 0 {
		return nil
	}
	return f.out.Deliver(len(f.workers), []Span{closed})
}

func (f *finder) prepare(b *arrays.Block) error {
	w := &f.workers[b.Worker]
	plcp := b.Values[0]
	w.streaks = w.streaks[:0]
	for s, part := range f.forward(b) {
		f.addStreaks(w, b, s, part)
	}
	if err := f.findRows(w, b); err != nil {
		return err
	}
	if err := f.matchNext(w); err != nil {
		return err
	}
	spans, streaks, next := slices.Grow(w.spans[:0], len(w.next)), w.streaks, w.next
	for s, part := range f.forward(b) {
		record, start := s.Sequence/f.segments.Strands, f.segments.Starts[s.Sequence]
		for ; len(streaks) > 0 && b.Start+uint64(streaks[0].from) < part.To; streaks = streaks[1:] {
			for i, before := range plcp[streaks[0].from:streaks[0].to] {
				position, length := b.Start+uint64(streaks[0].from)+uint64(i), max(before, next[i])+1
				if f.k > 0 && length > f.k || max(length, f.k) > s.To-position {
					continue
				}
				span := Span{record, position - start, position - start + 1, max(length, f.k)}
				if len(spans) == 0 || !spans[len(spans)-1].join(span) {
					spans = append(spans, span)
				}
			}
			next = next[streaks[0].len():]
		}
	}
	w.spans = spans
	return f.out.Prepare(b.Worker, w.inner())
}

// forward yields the segments of a block that are on a forward strand.
func (f *finder) forward(b *arrays.Block) iter.Seq2[segment.Segment, segment.Part] {
	return func(yield func(segment.Segment, segment.Part) bool) {
		for s, part := range f.segments.Over(b) {
			if s.Sequence%f.segments.Strands == 0 && !yield(s, part) {
				return
			}
		}
	}
}
