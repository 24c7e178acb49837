package merge

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

const anchorsPerTask = 4096

// side is the anchors of one of the two CSAs, grouped by window of its own rows. An anchor is its
// number in the result, times the size of a window, plus its row in the window.
type side struct {
	anchors []uint64
	starts  []uint64 // in anchors, by window
	shift   uint
}

// newSide numbers the anchors from first on. The caller defers free, even after an error.
func newSide(ctx context.Context, threads int, csa *csafile.CSA, first uint64) (s side, err error) {
	s = side{starts: make([]uint64, csa.Geometry.Windows(csa.Symbols)+2), shift: csa.Geometry.WindowShift}
	if s.anchors, err = mem.Alloc[uint64](int(csa.Text.Len())); err != nil {
		return s, err
	}
	each := func(visit func(k, row uint64)) error {
		return par.Ranges(ctx, threads, len(s.anchors), anchorsPerTask, func(lo, hi int) {
			for k := uint64(lo); k < uint64(hi); k++ {
				visit(k, csa.Text.Row(k))
			}
		})
	}
	if err := each(func(_, row uint64) { atomic.AddUint64(&s.starts[row>>s.shift+2], 1) }); err != nil {
		return s, err
	}
	for w := 2; w < len(s.starts); w++ {
		s.starts[w] += s.starts[w-1]
	}
	return s, each(func(k, row uint64) {
		slot := atomic.AddUint64(&s.starts[row>>s.shift+1], 1) - 1
		s.anchors[slot] = (first+k)<<s.shift | row&(1<<s.shift-1)
	})
}

func (s *side) free() {
	mem.Free(s.anchors)
	s.anchors = nil
}

// appendOffsets appends the rows of a window's anchors within it, in order.
func (s *side) appendOffsets(dst []uint64, window int) []uint64 {
	first := len(dst)
	for _, anchor := range s.anchors[s.starts[window]:s.starts[window+1]] {
		dst = append(dst, anchor&(1<<s.shift-1))
	}
	slices.Sort(dst[first:])
	return dst
}

// appendMoved appends the anchors in some of the side's rows, with their rows in the merged window.
// Those are its set, or clear, bits in a mask.
func (s *side) appendMoved(dst []uint64, rows span, m *mask, set bool) []uint64 {
	offsets := uint64(1)<<s.shift - 1
	for window := rows.lo >> s.shift; window<<s.shift < rows.hi; window++ {
		for _, anchor := range s.anchors[s.starts[window]:s.starts[window+1]] {
			if row := window<<s.shift | anchor&offsets; rows.lo <= row && row < rows.hi {
				dst = append(dst, anchor&^offsets|m.find(row-rows.lo, set))
			}
		}
	}
	return dst
}
