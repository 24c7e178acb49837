package verify

import (
	"context"
	"math/bits"

	"github.com/slcp/slcp/internal/codec/digest"
	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/mem"
)

// textSummary is what a text window adds to the totals.
type textSummary struct {
	sums        fingerprints
	digest      digest.Digest
	stats       store.LCPStats // whether the last value is strictly minimal is left open
	first, last uint64         // PLCP values
	lastMinimal bool
	lastFrom    store.Kind
}

// worker checks one window at a time.
type worker struct {
	checker *checker
	index   *store.Index // the checker's
	cursor  arrays.Cursor
	reader  *arrays.SpanReader
	walked  arrays.Span // the end of the window or all of it, and on to the next anchor

	words, values, bitmaps []uint64 // the first is under the others, and under walked
	rowRoom                []uint64
	symbolRoom             []uint16
	other                  [1 << 12]uint64
	codes                  []byte
	pairs                  []walk.Pair
	offsets                []int
}

// sizes returns the most positions in a window, and in the span walked for it.
func (c *checker) sizes() (window, walked int) {
	g := c.index.CSA.Geometry
	window, spacing := int(min(1<<g.WindowShift, c.index.CSA.Symbols)), 1<<g.AnchorShift
	if c.deep {
		return window, window + spacing + 1
	}
	return window, 2*spacing + 1
}

func (c *checker) workerWords() int {
	window, walked := c.sizes()
	return window + 2*psi.BitmapWords(uint64(window)) + walked + walked/2 + 1
}

func (c *checker) workerMemory() int64 { return 8*int64(c.workerWords()) + 256<<10 }

func (w *worker) open(c *checker) (err error) {
	if w.checker != nil {
		return nil
	}
	if w.words, err = mem.AllocSparse[uint64](c.workerWords()); err != nil {
		return err
	}
	window, walked := c.sizes()
	w.checker, w.index, w.reader = c, c.index, arrays.NewSpanReader(c.index)
	rest := w.words
	take := func(n int) (part []uint64) {
		part, rest = rest[:n], rest[n:]
		return part
	}
	w.values, w.bitmaps, w.rowRoom = take(window), take(2*psi.BitmapWords(uint64(window))), take(walked)
	w.symbolRoom = mem.Cast[uint16](rest)
	return nil
}

func (w *worker) close() { mem.Free(w.words) }

func (w *worker) textWindow(ctx context.Context, window int) {
	n, spacing := w.index.CSA.Symbols, uint64(1)<<w.index.CSA.Geometry.AnchorShift
	lo, hi := w.index.CSA.Geometry.Window(window, n)
	from := lo
	if !w.checker.deep {
		from = hi - min(hi-lo, spacing)
	}
	size := min(hi+spacing+1, n) - from
	w.walked = arrays.Span{Start: from, Len: size, Rows: w.rowRoom[:size], Symbols: w.symbolRoom[:size], Before: w.symbolRoom[size:][:size]}
	w.reader.Read(&w.walked)

	s := &w.checker.texts[window]
	s.sums.samples = w.inverseSamples(window, lo, hi)
	s.digest = w.pieces(hi)
	if len(w.checker.readers) > 0 {
		w.plcp(ctx, s, lo, hi)
	}
	w.checker.env.Advance(hi - lo)
}

// inverseSamples checks those that were walked, and returns the fingerprint of all.
func (w *worker) inverseSamples(window int, lo, hi uint64) (sum uint64) {
	rate := w.index.Samples.Rate
	rows := succinct.Packed{Words: w.index.Samples.Table.Window(window), Width: uint(bits.Len64(w.index.CSA.Symbols))}
	first := (lo + rate - 1) / rate
	for sample := first; sample*rate < hi; sample++ {
		row := rows.At(sample - first)
		sum += hash(row, sample)
		if sample*rate >= w.walked.Start {
			w.checker.agree(row == w.walked.Rows[sample*rate-w.walked.Start], store.Samples, store.CSA, "the row of a position")
		}
	}
	return sum
}

// pieces checks the anchors and markers that were walked, and digests the pieces that start before hi.
func (w *worker) pieces(hi uint64) (d digest.Digest) {
	text, s := w.index.CSA.Text, &w.walked
	for position := s.Start; position < s.Start+s.Len; {
		p := text.Holding(position)
		position = p.Start + p.Len
		if p.Last {
			position++
		}
		if p.Start < s.Start {
			continue
		}
		at := p.Start - s.Start
		w.checker.agree(s.Rows[at] == p.Row, store.Samples, store.CSA, "the row of an anchor")
		if p.Start >= hi {
			break
		}
		w.codes = w.codes[:0]
		least := uint16(1)
		for _, symbol := range s.Symbols[at:][:p.Len] {
			w.codes, least = append(w.codes, byte(symbol-1)), min(least, symbol)
		}
		w.index.CSA.File.Require(least > 0 && (!p.Last || s.Rows[at+p.Len] == p.Sequence), "a sequence does not end at its marker")
		d = d.Then(digest.Of(w.codes, p.Last))
	}
	return d
}
