package verify

import (
	"context"
	"fmt"
	"slices"

	"github.com/slcp/slcp/internal/codec/lcpcode"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/store"
)

const (
	manyPairs = 32 * walk.Lanes
	// matchRound is the most steps between two looks at the context.
	matchRound = 1 << 12
)

// plcp checks the LCP kinds over the text window [lo, hi).
func (w *worker) plcp(ctx context.Context, s *textSummary, lo, hi uint64) {
	w.lastValue(s, hi-1)
	truth, known := w.truth()
	if !known {
		return
	}
	values := w.values[:hi-lo]
	if w.deep {
		w.recompute(ctx, s, values)
		if ctx.Err() != nil {
			return
		}
		w.agree(values[len(values)-1] == s.last, s.lastFrom, truth, about(hi-1))
	} else {
		w.readers[truth].Fill(&w.cursor, values, &arrays.Span{Start: lo})
	}
	for _, kind := range []store.Kind{store.PLCP, store.PLCPPlain} {
		if w.readers[kind] != nil && kind != truth {
			w.compare(kind, truth, values, lo)
		}
	}
	if table, ok := w.LCPs[store.PLCPSparse]; ok {
		code := lcpcode.Sparse(table.Window(int(lo >> w.CSA.Geometry.WindowShift)))
		for i, value := range values {
			if least, most := code.Bounds(uint32(i)); value < least || value > most {
				w.agree(false, store.PLCPSparse, truth, about(lo+uint64(i)))
			}
		}
	}
	w.summarize(s, values, lo)
}

func about(position uint64) string { return fmt.Sprintf("PLCP[%d]", position) }

// lastValue looks up a window's last value, which every kind holds outright.
func (w *worker) lastValue(s *textSummary, position uint64) {
	at := int(position - w.walked.Start)
	s.lastMinimal = w.walked.Minimal(at)
	for _, kind := range store.LCPKinds {
		reader, value := w.readers[kind], w.other[:1]
		switch {
		case reader == nil:
			continue
		case reader.Costs().Locates:
			value[0] = position
			reader.PLCP(&w.cursor, value)
		default:
			value[0] = w.walked.Rows[at]
			reader.LCP(&w.cursor, value)
		}
		if s.lastFrom == "" {
			s.last, s.lastFrom = value[0], kind
		}
		w.agree(value[0] == s.last, kind, s.lastFrom, about(position))
	}
}

// recompute finds a window's values from the CSA. The last, unless it is minimal, follows
// from the next window: it is taken on trust here, and checked in totals.
func (w *worker) recompute(ctx context.Context, s *textSummary, values []uint64) {
	walked, last := &w.walked, len(values)-1
	values[last] = s.last
	for i := 0; i < len(values); {
		w.pairs, w.places = w.pairs[:0], w.places[:0]
		for ; i < len(values) && len(w.pairs) < manyPairs; i++ {
			if walked.Minimal(i) {
				row := walked.Rows[i]
				w.pairs, w.places = append(w.pairs, walk.Pair{A: max(row, 1) - 1, B: row}), append(w.places, i)
			}
		}
		for len(w.pairs) > 0 && ctx.Err() == nil {
			s.stats.MinimalSum += w.match(values)
		}
	}
	for i := last - 1; i >= 0; i-- {
		if !walked.Minimal(i) {
			values[i] = values[i+1] + 1
		}
	}
}

// match takes the pairs a round further, and returns the sum of the values that it settles.
func (w *worker) match(values []uint64) (sum uint64) {
	for i := range w.pairs {
		w.pairs[i].Limit += matchRound
	}
	w.cursor.Match(w.CSA.BWT, w.pairs)
	kept := 0
	for i, p := range w.pairs {
		if p.Length < p.Limit {
			values[w.places[i]], sum = p.Length, sum+p.Length
			continue
		}
		w.CSA.File.Require(p.Length < w.CSA.Symbols, "a match runs past the end of its text")
		w.pairs[kept], w.places[kept] = p, w.places[i]
		kept++
	}
	w.pairs, w.places = w.pairs[:kept], w.places[:kept]
	return sum
}

// compare checks a kind that holds every value in text order.
func (w *worker) compare(kind, truth store.Kind, values []uint64, position uint64) {
	for want := range slices.Chunk(values, len(w.other)) {
		got := w.other[:len(want)]
		w.readers[kind].Fill(&w.cursor, got, &arrays.Span{Start: position})
		for i := range want {
			if got[i] != want[i] {
				w.agree(false, kind, truth, about(position+uint64(i)))
			}
		}
		position += uint64(len(want))
	}
}

// summarize counts a window's values, and sums what the row-ordered kinds must hold for them.
func (w *worker) summarize(s *textSummary, values []uint64, lo uint64) {
	term := func(i int) uint64 {
		if w.deep {
			return hash(w.walked.Rows[i], values[i])
		}
		return hash(0, values[i])
	}
	s.first = values[0]
	if w.readers[store.DAC] != nil {
		for i := range values {
			s.dac += term(i)
		}
	}
	table, sampled := w.LCPs[store.Sampled]
	period, first := table.Rate+1, 0
	for i, value := range values {
		if i+1 < len(values) {
			if value > values[i+1] {
				continue
			}
			s.stats.StrictlyMinimalCount++
			s.stats.StrictlyMinimalSum += value
		}
		s.stats.Max = max(s.stats.Max, values[first])
		if sampled {
			s.sampled += term(i)
			if uint64(i-first) >= period {
				for j := first + int((period-(lo+uint64(first))%period)%period); j < i; j += int(period) {
					s.sampled += term(j)
				}
			}
		}
		first = i + 1
	}
}
