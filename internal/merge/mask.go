package merge

import (
	"context"
	"math/bits"
	"slices"
	"sort"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/psi"
)

// rowsPerRun is the length of runs from which lists of them are quicker than bitmaps.
const rowsPerRun = 64

// masks is the outcome of ranking.
type masks interface {
	// each visits the windows of the result that are not to be skipped, on several workers.
	each(ctx context.Context, skip func(window int) bool, visit func(worker, window int, m *mask) error) error
	close()
}

// mask tells which rows of a window of the result come from small.
type mask struct {
	size   uint64
	before uint64 // rows of small in earlier windows
	ones   uint64 // and in this

	dense  bool
	runs   []psi.Ones // unless it is dense
	bitmap []uint64   // if it is
	counts []uint32   // the ones before each run or word
}

func (m *mask) reset(size, before uint64) {
	m.size, m.before, m.ones, m.dense, m.runs = size, before, 0, false, m.runs[:0]
}

// add takes the next run, and turns to a bitmap once there are many.
func (m *mask) add(run psi.Ones) {
	m.ones += uint64(run.End - run.Start)
	if m.dense {
		psi.SetOnes(m.bitmap, []psi.Ones{run})
		return
	}
	m.runs = appendJoined(m.runs, run)
	if uint64(len(m.runs)) > m.size/rowsPerRun+fewRuns {
		m.makeDense()
	}
}

// fewRuns are never too many for a list, which lets small windows take both ways.
const fewRuns = 4

func appendJoined(runs []psi.Ones, run psi.Ones) []psi.Ones {
	if last := len(runs) - 1; last >= 0 && runs[last].End == run.Start {
		runs[last].End = run.End
		return runs
	}
	return append(runs, run)
}

func (m *mask) makeDense() {
	if m.dense {
		return
	}
	m.dense, m.bitmap = true, zeroed(m.bitmap, m.size)
	psi.SetOnes(m.bitmap, m.runs)
}

// zeroed returns an empty bitmap for so many rows.
func zeroed(bitmap []uint64, size uint64) []uint64 {
	return append(bitmap[:0], make([]uint64, psi.BitmapWords(size))...)
}

// addRows takes all the ones, in any order, and may reorder them.
func (m *mask) addRows(rows []uint32) {
	if uint64(len(rows)) <= m.size/rowsPerRun {
		slices.Sort(rows)
		for _, row := range slices.Compact(rows) {
			m.add(psi.Ones{Start: row, End: row + 1})
		}
		return
	}
	m.makeDense()
	bitmap := m.bitmap
	for _, row := range rows {
		bitmap[row/64] |= 1 << (row % 64)
	}
	for _, word := range bitmap {
		m.ones += uint64(bits.OnesCount64(word))
	}
}

// addBitmap takes all the ones, of which there are so many.
func (m *mask) addBitmap(words []uint64, ones uint64) {
	m.makeDense()
	copy(m.bitmap, words)
	m.ones = ones
}

// count prepares for find and spread, once the mask is whole.
func (m *mask) count() {
	m.counts = append(m.counts[:0], 0)
	if m.dense {
		for i, word := range m.bitmap {
			m.counts = append(m.counts, m.counts[i]+uint32(bits.OnesCount64(word)))
		}
		return
	}
	for i, run := range m.runs {
		m.counts = append(m.counts, m.counts[i]+run.End-run.Start)
	}
}

// find returns the position of the k-th set, or clear, bit.
func (m *mask) find(k uint64, set bool) uint64 {
	if !m.dense {
		i := sort.Search(len(m.runs), func(i int) bool { return uint64(m.segment(i, set).end) > k })
		return k + uint64(m.segment(i, set).shift)
	}
	before, flip := func(i int) uint64 { return uint64(m.counts[i]) }, uint64(0)
	if !set {
		before, flip = func(i int) uint64 { return 64*uint64(i) - uint64(m.counts[i]) }, ^uint64(0)
	}
	i := sort.Search(len(m.bitmap), func(i int) bool { return before(i) > k }) - 1
	return 64*uint64(i) + succinct.SelectInWord(m.bitmap[i]^flip, k-before(i))
}

// segment is rows of one side, up to end, that all move on by shift.
type segment struct{ end, shift uint32 }

// segment returns the i-th run of set bits, or the clear ones before it.
func (m *mask) segment(i int, set bool) segment {
	switch {
	case set:
		return segment{m.counts[i+1], m.runs[i].Start - m.counts[i]}
	case i == len(m.runs):
		return segment{uint32(m.size - m.ones), m.counts[i]}
	}
	return segment{m.runs[i].Start - m.counts[i], m.counts[i]}
}

// spread appends where runs of one side's rows land. The mask is not dense.
func (m *mask) spread(dst, runs []psi.Ones, set bool) []psi.Ones {
	i := 0
	for _, run := range runs {
		for run.Start < run.End {
			s := m.segment(i, set)
			if s.end <= run.Start {
				i++
				continue
			}
			end := min(run.End, s.end)
			dst = append(dst, psi.Ones{Start: run.Start + s.shift, End: end + s.shift})
			run.Start = end
		}
	}
	return dst
}
