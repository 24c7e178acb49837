package merge

import (
	"context"
	"math/bits"
	"sort"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/sys/job"
)

// side is one of the two CSAs, with its anchors grouped by window of its own rows.
type side struct {
	*diskbwt.CSA
	merged []uint64 // the new row of each anchor
	order  []uint64
	starts []uint64 // in order, by window
}

func newSide(csa *diskbwt.CSA, merged []uint64) side {
	shift := csa.Geometry.WindowShift
	s := side{csa, merged, make([]uint64, len(merged)), make([]uint64, csa.Geometry.Windows(csa.Symbols)+2)}
	for k := range csa.Text.Len() {
		s.starts[csa.Text.Row(k)>>shift+2]++
	}
	for w := 2; w < len(s.starts); w++ {
		s.starts[w] += s.starts[w-1]
	}
	for k := range csa.Text.Len() {
		next := &s.starts[csa.Text.Row(k)>>shift+1]
		s.order[*next] = k
		*next++
	}
	return s
}

// renumber moves the anchors in the side's rows [lo, hi), where place tells how far
// into the merged window each of those rows lands.
func (s side) renumber(lo, hi, base uint64, place func(k uint64) uint64) {
	if lo == hi {
		return
	}
	shift := s.Geometry.WindowShift
	for _, k := range s.order[s.starts[lo>>shift]:s.starts[(hi-1)>>shift+1]] {
		if row := s.Text.Row(k); lo <= row && row < hi {
			s.merged[k] = base + place(row-lo)
		}
	}
}

// shuffler is one worker's bitmaps for a window.
type shuffler struct {
	mask         []uint64 // set for the rows of small
	ones         []uint32 // before each word of mask
	large, small []uint64
}

// interleave writes the merged BWT and renumbers the anchors of both sides.
func interleave(ctx context.Context, env job.Env, out *psi.Builder, rows *extsort.Sorter[uint32], large, small side) error {
	g, shufflers := large.Geometry, make([]shuffler, env.Threads)
	return rows.Drain(ctx, func(worker int, w extsort.Window[uint32]) error {
		s := &shufflers[worker]
		if s.mask == nil {
			words := psi.BitmapWords(1 << g.WindowShift)
			*s = shuffler{make([]uint64, words), make([]uint32, words), make([]uint64, words), make([]uint64, words)}
		}
		lo, hi := g.Window(w.Index, large.Symbols+small.Symbols)
		smallLo, smallHi := w.Before, w.Before+uint64(len(w.Records))
		largeLo, largeHi := lo-smallLo, hi-smallHi
		small.File.Require(s.setMask(w.Records) == len(w.Records), "two of its suffixes have the same rank")
		large.renumber(largeLo, largeHi, lo, func(k uint64) uint64 { return s.place(k, false) })
		small.renumber(smallLo, smallHi, lo, func(k uint64) uint64 { return s.place(k, true) })
		for symbol := range uint16(large.BWT.Symbols()) {
			if large.BWT.C(symbol)+small.BWT.C(symbol) == large.BWT.C(symbol+1)+small.BWT.C(symbol+1) {
				continue
			}
			clear(s.large)
			clear(s.small)
			large.BWT.Bits(s.large, symbol, largeLo, largeHi)
			small.BWT.Bits(s.small, symbol, smallLo, smallHi)
			err := out.Put(worker, w.Index, hi-lo, symbol, func(bitmap []uint64) {
				psi.Interleave(bitmap, s.mask[:(hi-lo+63)/64], s.large, s.small)
			})
			if err != nil {
				return err
			}
		}
		return nil
	}, nil)
}

// setMask returns the number of distinct rows.
func (s *shuffler) setMask(rows []uint32) (ones int) {
	mask := s.mask
	clear(mask)
	for _, row := range rows {
		mask[row/64] |= 1 << (row % 64)
	}
	for i, word := range mask {
		s.ones[i] = uint32(ones)
		ones += bits.OnesCount64(word)
	}
	return ones
}

// place returns the position of the k-th set, or clear, bit of the mask.
func (s *shuffler) place(k uint64, set bool) uint64 {
	before, flip := func(i int) uint64 { return uint64(s.ones[i]) }, uint64(0)
	if !set {
		before, flip = func(i int) uint64 { return 64*uint64(i) - uint64(s.ones[i]) }, ^uint64(0)
	}
	i := sort.Search(len(s.mask), func(i int) bool { return before(i) > k }) - 1
	return 64*uint64(i) + succinct.SelectInWord(s.mask[i]^flip, k-before(i))
}
