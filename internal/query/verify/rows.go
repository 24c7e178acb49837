package verify

import (
	"context"
	"math/bits"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/query/store"
)

// rowSummary is what a window of rows adds to the totals.
type rowSummary struct {
	marks
	runs uint64
}

func (w *worker) rowWindow(_ context.Context, window int) {
	lo, hi := w.CSA.Geometry.Window(window, w.CSA.Symbols)
	s := &w.rows[window]
	s.runs = w.runs(lo, hi)
	w.eachMark(w.Samples.Table, len(w.rows)+window, func(key uint32, sample uint64) { s.samples += hash(lo+uint64(key), sample) })
	s.sampled, s.dac = w.fingerprint(store.Sampled, window, lo), w.fingerprint(store.DAC, window, lo)
}

// eachMark reads a window of marks in order. A deep check also looks each one up,
// which reads the counts that only lookups use.
func (w *worker) eachMark(table *frame.Table, window int, visit func(key uint32, value uint64)) {
	var (
		maps      [walk.Lanes]succinct.Map
		keys      [walk.Lanes]uint32
		want, got [walk.Lanes]uint64
	)
	m, count := succinct.Map(table.Window(window)), 0
	lookUp := func() {
		succinct.GetBatch(maps[:count], keys[:count], got[:count])
		table.Require(got == want, "its lookups do not find its values")
		count = 0
	}
	for key, value := range m.All() {
		if visit(key, value); w.deep {
			maps[count], keys[count], want[count] = m, key, value
			if count++; count == len(keys) {
				lookUp()
			}
		}
	}
	lookUp()
}

// runs counts the runs that start in the rows [lo, hi), and checks that each row has one symbol.
func (w *worker) runs(lo, hi uint64) (runs uint64) {
	bwt, size, total := w.CSA.BWT, hi-lo, uint64(0)
	words := psi.BitmapWords(size)
	bitmap, taken := w.bitmaps[:words], w.bitmaps[words:][:words]
	clear(taken)
	for symbol := range uint16(bwt.Symbols()) {
		before := bwt.Rank(symbol, lo)
		count := bwt.Rank(symbol, hi) - before
		if total += count; count == 0 {
			continue
		}
		clear(bitmap)
		bwt.Bits(bitmap, symbol, lo, hi)
		var ones, starts, twice, carry uint64
		if lo > 0 {
			carry = before - bwt.Rank(symbol, lo-1)
		}
		for i, word := range bitmap {
			ones += uint64(bits.OnesCount64(word))
			starts += uint64(bits.OnesCount64(word &^ (word<<1 | carry)))
			twice, taken[i], carry = twice|taken[i]&word, taken[i]|word, word>>63
		}
		w.CSA.File.Require(twice == 0 && ones == count, "its ranks do not match its BWT")
		if symbol == 0 {
			starts = ones
		}
		runs += starts
	}
	w.CSA.File.Require(total == size, "its BWT does not have one symbol in each row")
	return runs
}

// fingerprint sums a window of a row-ordered LCP kind. A quick check does not
// know the row of each value, and leaves the rows out.
func (w *worker) fingerprint(kind store.Kind, window int, lo uint64) (sum uint64) {
	table, ok := w.LCPs[kind]
	if !ok {
		return 0
	}
	var most, rowMask uint64
	if w.deep {
		rowMask--
	}
	w.eachMark(table.Table, window, func(key uint32, value uint64) {
		sum, most = sum+hash((lo+uint64(key))&rowMask, value), max(most, value)
	})
	w.agree(most <= w.LCP.Max, kind, "", "the largest value")
	return sum
}
