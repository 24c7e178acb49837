// Package walk follows Ψ on many independent lanes at once, which is how the cache
// misses of a CSA are made to overlap. On damage it panics as package frame describes.
package walk

import (
	"cmp"
	"slices"

	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/psi"
)

const (
	// Lanes is the most that a Walker steps together.
	Lanes = psi.Batch
	// Stride separates the steps of a lane in a Walker's arrays. It is not a power
	// of two, or they would share a few cache sets.
	Stride = Lanes + 8
)

// Lane is a stretch of text, and the row of its first position.
type Lane struct {
	Start, Len, Row uint64
	ID              int // the caller's
}

// Split covers the text positions [lo, hi) with up to Lanes lanes in text order, numbered
// from 0. They start at anchors, so the first may start before lo.
func Split(dst []Lane, text *anchor.Table, lo, hi uint64) []Lane {
	dst = dst[:0]
	for i := range uint64(Lanes) {
		p := text.Holding(lo + (hi-lo)*i/Lanes)
		if last := len(dst) - 1; last >= 0 {
			if p.Start <= dst[last].Start {
				continue
			}
			dst[last].Len = p.Start - dst[last].Start
		}
		dst = append(dst, Lane{Start: p.Start, Len: hi - p.Start, Row: p.Row, ID: len(dst)})
	}
	return dst
}

// LongestFirst returns a copy of lanes in that order, in the memory of dst.
func LongestFirst(dst, lanes []Lane) []Lane {
	dst = append(dst[:0], lanes...)
	slices.SortStableFunc(dst, func(a, b Lane) int { return cmp.Compare(b.Len, a.Len) })
	return dst
}

// Stepper is a psi.Vector, or its psi.Cards.
type Stepper interface {
	Psi(rows, next []uint64, symbols, before []uint16)
}

// Walker steps its lanes together, through markers and round the end of the text,
// and shows a block of steps at a time.
type Walker struct {
	// Lanes is longest first, so the lanes still walking are always a prefix.
	Lanes []Lane
	// The block holds steps [From, To). Step t of lane i is at (t-From)*Stride + i,
	// if t < Lanes[i].Len; the three arrays are those of psi.Vector.Psi.
	From, To        uint64
	Rows            []uint64
	Symbols, Before []uint16
	// Ends is the row that follows each lane that has ended.
	Ends [Lanes]uint64

	bwt    Stepper
	steps  uint64
	fresh  uint64 // the first step that the block before did not have
	active int
}

// Memory returns what a Walker with blocks of that many steps holds.
func Memory(steps int) int64 { return int64(steps+1) * Stride * 12 }

// New returns a Walker with blocks of that many steps.
func New(bwt Stepper, steps int) *Walker {
	cells := (steps + 1) * Stride
	return &Walker{
		bwt: bwt, steps: uint64(steps),
		Rows: make([]uint64, cells), Symbols: make([]uint16, cells), Before: make([]uint16, cells),
	}
}

// Start begins a walk.
func (w *Walker) Start(lanes []Lane) {
	w.Lanes = LongestFirst(w.Lanes, lanes)
	for i, lane := range w.Lanes {
		w.Rows[i] = lane.Row
	}
	w.From, w.To, w.active = 0, 0, len(lanes)
	w.retire(0)
}

// Next moves to the next block, which repeats the last keep steps of this one.
// It returns false once every lane has ended.
func (w *Walker) Next(keep uint64) bool {
	if w.active == 0 {
		return false
	}
	if w.fresh = w.To; w.To > 0 {
		from := w.To - keep
		lo, hi := (from-w.From)*Stride, (w.To-w.From+1)*Stride
		copy(w.Rows, w.Rows[lo:hi])
		copy(w.Symbols, w.Symbols[lo:hi])
		copy(w.Before, w.Before[lo:hi])
		w.From = from
	}
	for w.active > 0 && w.To-w.From < w.steps {
		cell := int(w.To-w.From) * Stride
		w.bwt.Psi(w.Rows[cell:cell+w.active], w.Rows[cell+Stride:], w.Symbols[cell:], w.Before[cell:])
		w.To++
		w.retire(cell + Stride)
	}
	return true
}

func (w *Walker) retire(cell int) {
	for w.active > 0 && w.Lanes[w.active-1].Len == w.To {
		w.active--
		w.Ends[w.active] = w.Rows[cell+w.active]
	}
}

// Joined reports, after a walk of lanes from Split, whether each led to the next.
func (w *Walker) Joined(lanes []Lane) bool {
	for i, lane := range w.Lanes {
		if lane.ID+1 < len(lanes) && w.Ends[i] != lanes[lane.ID+1].Row {
			return false
		}
	}
	return true
}

// Collect sets dst[j] to the row of position first + j*period, for those in the block.
func (w *Walker) Collect(dst []uint64, first, period uint64) {
	for i, lane := range w.Lanes {
		lo, hi := lane.Start+w.From, lane.Start+min(w.To, lane.Len)
		j := (max(lo, first) - first + period - 1) / period
		for at := first + j*period; at < hi && j < uint64(len(dst)); at, j = at+period, j+1 {
			dst[j] = w.Rows[(at-lo)*Stride+uint64(i)]
		}
	}
}
