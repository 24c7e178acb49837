package merge

import (
	"context"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// evictWords is how much of a file of corners is read between two evictions.
const evictWords = 256 << 10

// cornerFile is a mapped file of corners that is read once, and stays out of resident memory.
type cornerFile struct {
	table *frame.Table
	read  atomic.Uint64
}

func (m *merger) openCorners(path string) (*cornerFile, error) {
	table, err := frame.OpenTable(path, cornersKind, rankedParams)
	if err != nil {
		return nil, err
	}
	return &cornerFile{table: table}, nil
}

func (f *cornerFile) window(i int) []uint64 {
	corners := f.table.Window(i)
	if words := uint64(len(corners)); f.read.Add(words)%evictWords < words {
		f.table.Evict()
	}
	return corners
}

func (f *cornerFile) close() { _ = f.table.Close() } // only read

// fold writes one checkpoint with the corners of a chain of files, and reports so many units of progress.
func (m *merger) fold(ctx context.Context, chain []ranked, progress job.Meter, units uint64) (ranked, error) {
	var files []*cornerFile
	for _, one := range chain {
		if one.first == one.end {
			continue
		}
		file, err := m.openCorners(one.path)
		if err != nil {
			return ranked{}, err
		}
		defer file.close()
		files = append(files, file)
	}
	l, leftmost := m.layOutCorners(), chain[len(chain)-1]
	all := pieces{leftmost.first, chain[0].end}
	out, err := frame.CreateTable(m.env.FS, m.rankedPath(all), cornersKind)
	if err != nil {
		return ranked{}, err
	}
	defer out.Abort()
	folded := progress.Spread(units, uint64(l.windows))
	workers := make([]struct{ corners, spare []uint64 }, m.env.Threads)
	err = par.Ordered(ctx, len(workers), l.windows, func(worker, window int) error {
		w := &workers[worker]
		w.corners = w.corners[:0]
		for _, file := range slices.Backward(files) {
			w.corners, w.spare = l.prune(appendMerged(w.spare[:0], w.corners, file.window(window))), w.corners
		}
		folded(1)
		return nil
	}, func(worker, _ int) error { return out.Append(workers[worker].corners) })
	if err != nil {
		return ranked{}, err
	}
	return m.commit(out, all, leftmost.rank)
}

// appendMerged appends two rising lists as one.
func appendMerged(dst, a, b []uint64) []uint64 {
	for len(a) > 0 && len(b) > 0 {
		if a[0] <= b[0] {
			dst, a = append(dst, a[0]), a[1:]
		} else {
			dst, b = append(dst, b[0]), b[1:]
		}
	}
	return append(append(dst, a...), b...)
}

// cornerPath gives the masks from the corners of all pieces.
type cornerPath struct {
	merger *merger
	layout cornerLayout
	file   *cornerFile
	// before has the rows of small whose ranks are below each window of corners, and then all.
	before []uint64
}

func (m *merger) openPath(ctx context.Context, whole ranked) (masks, error) {
	file, err := m.openCorners(whole.path)
	if err != nil {
		return nil, err
	}
	p := &cornerPath{merger: m, layout: m.layOutCorners(), file: file}
	p.before = slices.Repeat([]uint64{m.small.Symbols}, p.layout.windows+1)
	err = par.For(ctx, m.env.Threads, p.layout.windows, func(_, window int) error {
		if corners := file.window(window); len(corners) > 0 {
			p.before[window] = p.layout.row(corners[0])
		}
		return nil
	})
	if err != nil {
		p.close()
		return nil, err
	}
	for window := p.layout.windows - 1; window >= 0; window-- {
		p.before[window] = min(p.before[window], p.before[window+1])
	}
	return p, nil
}

func (p *cornerPath) close() { p.file.close() }

func (p *cornerPath) each(ctx context.Context, skip func(window int) bool, visit func(worker, window int, m *mask) error) error {
	masks := make([]mask, p.merger.env.Threads)
	return par.For(ctx, len(masks), p.merger.geometry.Windows(p.merger.rows()), func(worker, window int) error {
		if skip(window) {
			return nil
		}
		lo, hi := p.merger.geometry.Window(window, p.merger.rows())
		p.fill(&masks[worker], lo, hi)
		return visit(worker, window, &masks[worker])
	})
}

// start returns the merged row where a window of corners starts.
func (p *cornerPath) start(window int) uint64 {
	return uint64(window)<<p.layout.windowShift + p.before[window]
}

// fill makes the mask of the merged rows [lo, hi). The rows of small from one corner's to the next's
// all have its rank.
func (p *cornerPath) fill(m *mask, lo, hi uint64) {
	l := p.layout
	first := sort.Search(l.windows, func(window int) bool { return p.start(window+1) > lo })
	m.reset(hi-lo, p.before[first])
	for window := first; window < l.windows && p.start(window) < hi; window++ {
		corners, limit := p.file.window(window), p.before[window+1]
		corners = corners[:sort.Search(len(corners), func(i int) bool { return l.row(corners[i]) >= limit })]
		passed := sort.Search(len(corners), func(i int) bool { return l.rankOf(window, corners[i])+l.row(corners[i]) > lo })
		for i := max(passed-1, 0); i < len(corners); i++ {
			rank, row, endRow := l.rankOf(window, corners[i]), l.row(corners[i]), limit
			if i+1 < len(corners) {
				endRow = l.row(corners[i+1])
			}
			if rank+row >= hi {
				return
			}
			if rank+row <= lo {
				m.before = min(lo-rank, endRow)
			}
			if start, end := max(rank+row, lo), min(rank+endRow, hi); start < end {
				m.add(psi.Ones{Start: uint32(start - lo), End: uint32(end - lo)})
			}
		}
	}
}
