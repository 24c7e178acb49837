package movi

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/slcp/slcp/internal/query/tree"
)

// numberBytes is the width of a length or a threshold.
const numberBytes = 5

// spelling is the byte of each symbol.
var spelling = [symbols]byte{'%', 'A', 'C', 'G', 'T', 0}

// noRows is the minimum of an empty gap.
var noRows = tree.Minimum{Least: math.MaxUint64}

// runWriter joins blocks, and writes the three files that have an entry for each run.
type runWriter struct {
	heads, lengths, thresholds numberWriter

	symbol uint8  // of the last run, whose length is not yet written
	length uint64 // likewise
	seen   [symbols]bool
	since  [symbols]tree.Minimum // of the rows of earlier blocks since the last run of each
	wraps  wrapGuess
}

// start writes the row of the terminator's suffix. Our BWT lacks it, so each of our rows is one further on.
func (w *runWriter) start() {
	w.wraps.modulus = 1 << (8 * numberBytes)
	w.symbol, w.length, w.seen[marker], w.since[marker] = marker, 1, true, noRows
	w.heads.add(uint64(spelling[marker]), 1)
	w.thresholds.add(0, numberBytes)
}

// add takes the next block, with the minima of its gaps.
func (w *runWriter) add(b *block) error {
	start := uint32(0)
	for _, r := range b.runs {
		if r.symbol != w.symbol {
			// Only the first gap of a symbol reaches into earlier blocks, so the values of the others decide nothing.
			w.startRun(r.symbol, tree.Minimum{Least: b.leading[r.symbol], At: b.rows.From + uint64(r.at)})
		}
		w.length += uint64(r.end - start)
		start = r.end
	}
	for symbol, rest := range b.trailing[:terminator] {
		w.since[symbol] = firstLeast(w.since[symbol], rest)
	}
	return errors.Join(w.heads.err, w.lengths.err, w.thresholds.err)
}

func (w *runWriter) startRun(symbol uint8, gap tree.Minimum) {
	threshold := uint64(0)
	if w.seen[symbol] {
		threshold = firstLeast(w.since[symbol], gap).At + 1
	}
	w.lengths.add(w.length, numberBytes)
	w.heads.add(uint64(spelling[symbol]), 1)
	w.thresholds.add(threshold, numberBytes)
	w.wraps.add(threshold)
	w.symbol, w.length, w.seen[symbol], w.since[symbol] = symbol, 0, true, noRows
}

func firstLeast(earlier, later tree.Minimum) tree.Minimum {
	if earlier.Least <= later.Least {
		return earlier
	}
	return later
}

func (w *runWriter) finish() error {
	w.lengths.add(w.length, numberBytes)
	return errors.Join(w.heads.flush(), w.lengths.flush(), w.thresholds.flush())
}

// numberWriter writes little-endian numbers. Its first error sticks.
type numberWriter struct {
	out    io.Writer
	buffer [4096]byte
	used   int
	err    error
}

// add writes the low bytes of a number.
func (w *numberWriter) add(number uint64, width int) {
	if w.used+8 > len(w.buffer) {
		w.err = w.flush()
	}
	binary.LittleEndian.PutUint64(w.buffer[w.used:], number)
	w.used += width
}

func (w *numberWriter) flush() error {
	if w.err == nil {
		_, w.err = w.out.Write(w.buffer[:w.used])
	}
	w.used = 0
	return w.err
}

// wrapGuess counts the thresholds that Movi will misread. They are stored modulo 2^40, and it
// takes a tenfold drop from one that is not small for a wrap. But thresholds do not always rise.
type wrapGuess struct {
	modulus       uint64 // a power of two
	stored, added uint64 // of the last threshold, and what Movi adds to that
	wrong         uint64
}

func (g *wrapGuess) add(threshold uint64) {
	stored := threshold & (g.modulus - 1)
	if g.stored > g.modulus/10 && stored != 0 && stored < g.stored/10 {
		g.added += g.modulus
	}
	if g.stored = stored; stored+g.added != threshold {
		g.wrong++
	}
}
