package merge

import (
	"context"
	"math/bits"
	"sync/atomic"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// fences keeps rows from moving back past an anchor of large. It may stop them sooner, at a few
// rows for each anchor, and in return needs no search.
//
// The rows are cut into cells of 64. A bit of coarse tells whether a cell holds an anchor. A row
// stops at the end of such a cell, or at the start of that word. Within one, a word of fine has the
// anchors, and those of any other cells that hash alike.
type fences struct{ coarse, fine []uint64 }

const (
	cellShift = 6
	// golden spreads keys evenly, and is odd.
	golden = 0x9e3779b97f4a7c15
)

// newFences takes 16 bytes for each anchor at their standard spacing. The caller defers free.
func (m *merger) newFences(ctx context.Context) (f *fences, err error) {
	text := m.large.Text
	f = &fences{}
	if f.coarse, err = mem.Alloc[uint64](int(m.large.Symbols>>(2*cellShift)) + 1); err != nil {
		return nil, err
	}
	if f.fine, err = mem.Alloc[uint64](int(text.Len())); err == nil {
		err = par.Ranges(ctx, m.env.Threads, int(text.Len()), anchorsPerTask, func(lo, hi int) {
			for k := lo; k < hi; k++ {
				row := text.Row(uint64(k))
				atomic.OrUint64(&f.coarse[row>>(2*cellShift)], 1<<(row>>cellShift%64))
				atomic.OrUint64(f.fineWord(row), 1<<(row%64))
			}
		})
	}
	if err != nil {
		f.free()
		return nil, err
	}
	return f, nil
}

func (f *fences) free() {
	mem.Free(f.coarse)
	mem.Free(f.fine)
}

func (f *fences) fineWord(row uint64) *uint64 {
	i, _ := bits.Mul64(row>>cellShift*golden, uint64(len(f.fine)))
	return &f.fine[i]
}

// stop raises each of moved as far as it must, for a row that came from that rank.
func (f *fences) stop(moved, ranks []uint64) {
	var words [walk.Lanes]uint64
	for i := range moved {
		words[i] = ranks[i] >> (2 * cellShift)
	}
	mem.Prefetch(f.coarse, words[:len(moved)])
	for i, rank := range ranks[:len(moved)] {
		cells, own := f.coarse[words[i]], rank>>cellShift%64
		fence := words[i]<<(2*cellShift) + pastBitsBelow(cells, own)<<cellShift
		if cells>>own&1 != 0 {
			fence = rank&^63 + pastBitsBelow(*f.fineWord(rank), rank%64)
		}
		moved[i] = max(moved[i], fence)
	}
}

// pastBitsBelow returns the bit after the last one that is set below a bit, or 0.
func pastBitsBelow(word, bit uint64) uint64 { return uint64(bits.Len64(word & (1<<(bit%64) - 1))) }
