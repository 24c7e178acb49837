package arrays

import (
	"slices"

	"github.com/slcp/slcp/internal/codec/lcpcode"
	"github.com/slcp/slcp/internal/disk/frame"
)

// prefetchLen is how many positions wait for memory together, if there are at least leastPrefetched.
const prefetchLen, leastPrefetched = 32, 4

// code is a window of PLCP values in text order.
type code interface {
	~[]uint64
	At(i uint32) uint64
	Fill(from uint32, dst []uint64)
}

// byPosition reads plcp and plcp-plain.
type byPosition[C code] struct {
	lcpFile
	prefetch func(f *lcpFile, positions []uint64) // or nil
}

func (r *byPosition[C]) Costs() Costs {
	return Costs{File: r.table.Table, Steps: SuffixSteps(r.x), Locates: true}
}

func (r *byPosition[C]) LCP(c *Cursor, rows []uint64) {
	c.sa(r.x, rows)
	r.PLCP(c, rows)
}

func (r *byPosition[C]) PLCP(_ *Cursor, positions []uint64) {
	for batch := range slices.Chunk(positions, prefetchLen) {
		if r.prefetch != nil && len(batch) >= leastPrefetched {
			r.prefetch(&r.lcpFile, batch)
		}
		for i, position := range batch {
			words, at := r.window(position)
			batch[i] = C(words).At(at)
		}
	}
}

// prefetchRuns starts loading the directory entries of up to prefetchLen positions, and then their blocks.
func prefetchRuns(f *lcpFile, positions []uint64) {
	var ahead [3 * prefetchLen]uint64
	for i, position := range positions {
		words, at := f.window(position)
		ahead[i] = frame.WindowStart(f.table.Table, int(position>>f.shift)) + lcpcode.Runs(words).Entry(at)
	}
	frame.Prefetch(f.table.Table, ahead[:len(positions)])
	for i, position := range positions {
		words, at := f.window(position)
		start := frame.WindowStart(f.table.Table, int(position>>f.shift))
		first, last := lcpcode.Runs(words).Block(at)
		ahead[3*i], ahead[3*i+1], ahead[3*i+2] = start+first, start+(first+last)/2, start+last
	}
	frame.Prefetch(f.table.Table, ahead[:3*len(positions)])
}

func (r *byPosition[C]) Fill(_ *Cursor, dst []uint64, s *Span) {
	for position := s.Start; len(dst) > 0; {
		words, at := r.window(position)
		count := min(len(dst), 1<<r.shift-int(at))
		C(words).Fill(at, dst[:count])
		dst, position = dst[count:], position+uint64(count)
	}
}
