package walk

import (
	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/psi"
)

const (
	readerSteps = 64 // a block stays in the second-level cache

	// ReaderMemory is about what a Reader holds.
	ReaderMemory = 128 << 10
)

// Reader reads ranges of the text and of the inverse suffix array. It reaches full
// speed on ranges of Lanes pieces or more.
type Reader struct {
	text   *anchor.Table
	walker *Walker
	lanes  []Lane
}

// NewReader returns a Reader for one goroutine.
func NewReader(bwt *psi.Vector, text *anchor.Table) *Reader {
	return &Reader{text: text, walker: New(bwt, readerSteps)}
}

// Read fills rows and symbols for the text positions [lo, hi). Either may be nil.
// It reports whether the walks passed through the anchors on their way.
func (r *Reader) Read(lo, hi uint64, rows []uint64, symbols []uint16) bool {
	return r.each(lo, hi, func(w *Walker) {
		for i, lane := range w.Lanes {
			start := lane.Start + w.From
			from, to := max(start, lo), lane.Start+min(w.To, lane.Len)
			if from >= to {
				continue
			}
			cell := int(from-start)*Stride + i
			if rows != nil {
				transpose(rows[from-lo:to-lo], w.Rows[cell:])
			}
			if symbols != nil {
				transpose(symbols[from-lo:to-lo], w.Symbols[cell:])
			}
		}
	})
}

// Sample is Read for the rows of positions first, first+period and so on, below hi.
// It walks all of [lo, hi) all the same.
func (r *Reader) Sample(lo, hi uint64, rows []uint64, first, period uint64) bool {
	return r.each(lo, hi, func(w *Walker) { w.Collect(rows, first, period) })
}

func (r *Reader) each(lo, hi uint64, block func(*Walker)) bool {
	if lo >= hi {
		return true
	}
	r.lanes = Split(r.lanes, r.text, lo, hi)
	for r.walker.Start(r.lanes); r.walker.Next(0); {
		block(r.walker)
	}
	return r.walker.Joined(r.lanes)
}

func transpose[T uint16 | uint64](dst, cells []T) {
	for i := range dst {
		dst[i] = cells[i*Stride]
	}
}
