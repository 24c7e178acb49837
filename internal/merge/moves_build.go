package merge

import (
	"context"
	"errors"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// moveShape is the sizes of the moves of a CSA.
type moveShape struct {
	longest uint64 // run; a long one would lead to many, which all have to be passed
	most    uint64 // runs
	shift   uint
	buckets uint64
}

func (m *merger) shapeOfMoves() moveShape {
	n, average := m.large.Symbols, m.large.Symbols/m.large.Runs
	s := moveShape{longest: min(max(4*average, 64), maxMoveLength)}
	s.most = m.large.Runs + m.large.Text.Len() + n/s.longest + uint64(m.geometry.Windows(n)) + 2
	s.shift = min(uint(bits.Len64(4*average)), lengthBits, m.geometry.WindowShift)
	s.buckets = n>>s.shift + 1
	return s
}

func (s moveShape) bytes() int64 { return int64(16*s.most + 8*(s.most/groupRuns+1) + 8*s.buckets) }

// newMoves builds those of large, and reports so many units of progress. The caller defers free, even after an error.
func (m *merger) newMoves(ctx context.Context, shape moveShape, progress job.Meter, units uint64) (t *moves, err error) {
	t = &moves{shift: shape.shift}
	var errs [3]error
	t.runs, errs[0] = mem.Alloc[moveRun](int(shape.most))
	t.starts, errs[1] = mem.Alloc[uint64](int(shape.most/groupRuns + 1))
	t.directory, errs[2] = mem.Alloc[runRank](int(shape.buckets))
	if err := errors.Join(errs[:]...); err != nil {
		return t, err
	}
	if err := m.listRuns(ctx, t, shape.longest, progress.Spread(units/2, m.large.Symbols)); err != nil {
		return t, err
	}
	linked := progress.Spread(units-units/2, uint64(len(t.runs)))
	return t, par.Ranges(ctx, m.env.Threads, len(t.runs), 1<<16, func(lo, hi int) {
		defer linked(uint64(hi - lo))
		for i := lo; i < hi; i++ {
			r := &t.runs[i]
			target := r.move >> symbolBits
			if r.symbol() != noSymbol && target+r.length() > m.large.Symbols {
				m.large.File.Fail("a run leads past its last row")
			}
			run, offset := t.settle(t.runRankOf(target))
			r.move = (run<<offsetBits|offset)<<symbolBits | uint64(r.symbol())
		}
	})
}

func (t *moves) free() {
	mem.Free(t.runs)
	mem.Free(t.starts)
	mem.Free(t.directory)
}

func newMoveRun(target uint64, symbol uint16, length uint64) moveRun {
	return moveRun{target<<symbolBits | uint64(symbol), noRow<<lengthBits | length}
}

// listRuns fills the moves, with a row in the stead of each runRank that a run leads to.
func (m *merger) listRuns(ctx context.Context, t *moves, longest uint64, progress job.Meter) error {
	anchors, err := newSide(ctx, m.env.Threads, m.large, 0)
	defer anchors.free()
	if err != nil {
		return err
	}
	n, count := m.large.Symbols, uint64(1)
	listers := make([]runLister, m.env.Threads)
	// Only the numbering of a window's runs waits for its turn. They are stored afterwards.
	err = par.Ordered(ctx, len(listers), m.geometry.Windows(n), func(worker, window int) error {
		l := &listers[worker]
		t.put(l.first, l.lo, l.runs)
		lo, hi := m.geometry.Window(window, n)
		l.list(m.large.BWT, lo, hi, anchors.appendOffsets(l.cuts[:0], window), longest)
		progress(hi - lo)
		return nil
	}, func(worker, _ int) error {
		listers[worker].first = count
		count += uint64(len(listers[worker].runs))
		m.large.File.Require(count < uint64(len(t.runs)), "it has more runs than it says")
		return nil
	})
	if err != nil {
		return err
	}
	for _, l := range listers {
		t.put(l.first, l.lo, l.runs)
	}
	t.runs, t.starts = t.runs[:count+1], t.starts[:count/groupRuns+1]
	t.put(0, 0, []moveRun{newMoveRun(0, noSymbol, 0)})
	t.put(count, n, []moveRun{newMoveRun(0, noSymbol, 1)})
	return nil
}

// put stores runs from a number on, the first of which starts at a row.
func (t *moves) put(number, row uint64, runs []moveRun) {
	copy(t.runs[number:], runs)
	for i := range runs {
		if number%groupRuns == 0 {
			t.starts[number/groupRuns] = row
		}
		end := row + runs[i].length()
		for bucket := (row + 1<<t.shift - 1) >> t.shift; bucket<<t.shift < end; bucket++ {
			t.directory[bucket] = number<<offsetBits | (bucket<<t.shift - row)
		}
		number, row = number+1, end
	}
}

// runLister is one worker's room for the runs of a window.
type runLister struct {
	runs      []moveRun
	first, lo uint64 // the number and the row of the first

	ones         []psi.Ones
	starts, cuts []uint64 // a start is an offset times 2^symbolBits, plus the symbol there
	targets      [noSymbol]uint64
}

// list finds the runs of the rows [lo, hi). They end after the rising offsets in cuts.
func (l *runLister) list(bwt *psi.Vector, lo, hi uint64, cuts []uint64, longest uint64) {
	l.lo, l.cuts, l.runs, l.starts = lo, cuts, l.runs[:0], l.starts[:0]
	for symbol := range uint16(bwt.Symbols()) {
		l.targets[symbol], l.ones = bwt.Rank(symbol, lo), bwt.AppendOnes(l.ones[:0], symbol, lo, hi)
		for i, run := range l.ones {
			if i == 0 || l.ones[i-1].End < run.Start {
				l.starts = append(l.starts, uint64(run.Start)<<symbolBits|uint64(symbol))
			}
		}
	}
	slices.Sort(l.starts)
	l.starts = append(l.starts, (hi-lo)<<symbolBits)
	for i, start := range l.starts[:len(l.starts)-1] {
		symbol := uint16(start % (1 << symbolBits))
		for at, end := start>>symbolBits, l.starts[i+1]>>symbolBits; at < end; {
			length := min(end-at, longest)
			if len(cuts) > 0 && cuts[0] < at+length {
				length, cuts = cuts[0]+1-at, cuts[1:]
			}
			l.runs = append(l.runs, newMoveRun(l.targets[symbol], symbol, length))
			l.targets[symbol] += length
			at += length
		}
	}
}
