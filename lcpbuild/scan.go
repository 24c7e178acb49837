package lcpbuild

import (
	"context"
	"encoding/binary"
	"sort"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/frame"
	"github.com/slcp/slcp/internal/job"
	"github.com/slcp/slcp/internal/mem"
	"github.com/slcp/slcp/internal/par"
	"github.com/slcp/slcp/internal/scanlog"
	"github.com/slcp/slcp/internal/walk"
)

const (
	blockSteps = 48 // the lines that the scan touched are still in cache for its left matches
	// maxSpan is the most windows in a task. It keeps a lane's steps within 16 bits.
	maxSpan = 6
	// minTasks keeps what a crash loses, and the wait for the last task, a small part of a scan.
	minTasks = 32
)

// minimal is a minimal PLCP value, within its lane.
type minimal struct {
	at  uint64 // row<<16 | step
	end uint64 // the step at which its left match first differs
}

func (m minimal) step() uint64 { return m.at & 0xffff }

// scan logs the text windows [lo, hi) that the log lacks.
func scan(ctx context.Context, env job.Env, samples *diskbwt.Samples, csa *diskbwt.CSA, l layout, log *scanlog.Log, lo, hi int) (err error) {
	defer csa.File.Recover(&err, frame.Enter())
	if err := csa.File.Load(ctx, env.Threads); err != nil {
		return err
	}
	kmers, err := newKmerTable(csa, env.Memory/2)
	if err != nil {
		return err
	}
	span := 1
	if kmers != nil {
		defer mem.Free(kmers.floors)
		env.Memory -= 8 * int64(len(kmers.floors))
	} else {
		// Matches are long here, and one that outlives its lane costs double: take long lanes.
		span = min(maxSpan, max(1, (hi-lo)/(minTasks*env.Threads)))
		for span > 1 && l.scannerMemory(span)*int64(env.Threads) > env.Memory/4*3 {
			span--
		}
	}
	type task struct{ lo, hi int }
	var tasks []task
	for window := lo; window < hi; window++ {
		last := len(tasks) - 1
		switch from, to := l.window(window); {
		case log.Has(window):
			env.Advance(to - from)
		case last >= 0 && tasks[last].hi == window && window-tasks[last].lo < span:
			tasks[last].hi++
		default:
			tasks = append(tasks, task{window, window + 1})
		}
	}
	threads, _ := env.Workers(l.scannerMemory(span))
	scanners := make([]*scanner, threads)
	defer func() {
		for _, s := range scanners {
			s.close()
		}
	}()
	return par.For(ctx, threads, len(tasks), func(worker, i int) (err error) {
		if scanners[worker] == nil {
			if scanners[worker], err = newScanner(csa, samples, kmers, l, span); err != nil {
				return err
			}
		}
		s := scanners[worker]
		if err := s.walk(ctx, tasks[i].lo, tasks[i].hi); err != nil {
			return err
		}
		for window := tasks[i].lo; window < tasks[i].hi; window++ {
			if err := log.Append(s.record(window)); err != nil {
				return err
			}
		}
		env.Advance(s.hi - s.lo)
		return nil
	})
}

// scanner is one worker of the scan.
type scanner struct {
	layout
	csa     *diskbwt.CSA
	samples *diskbwt.Samples
	walker  *walk.Walker

	lo, hi      uint64             // the text range in hand
	lanes       []walk.Lane        // in text order
	minima      []minimal          // each lane has room for one at every step
	first, next [walk.Lanes]uint32 // a lane's part of minima, by ID
	grid, lasts []uint64           // rows for the records
	data        []byte
	matcher
	pairs pairs
}

// positions bounds the steps of all lanes in a task, with a spare one for each.
func (l layout) positions(span int) uint64 {
	return min(uint64(span)<<l.geometry.WindowShift, l.n) + 1<<l.geometry.AnchorShift + walk.Lanes
}

func (l layout) scannerMemory(span int) int64 {
	positions := l.positions(span)
	return int64(16*positions+8*l.gridBefore(positions)) + int64(l.maxRecord()) + 5<<l.geometry.WindowShift + 1<<20
}

func newScanner(csa *diskbwt.CSA, samples *diskbwt.Samples, kmers *kmerTable, l layout, span int) (s *scanner, err error) {
	s = &scanner{layout: l, csa: csa, samples: samples, lasts: make([]uint64, span)}
	s.matcher = newMatcher(csa, kmers)
	s.walker = walk.New(csa.BWT, blockSteps+int(s.depth)-1)
	if s.minima, err = mem.Alloc[minimal](int(l.positions(span))); err != nil {
		return s, err
	}
	if s.grid, err = mem.AllocSparse[uint64](int(l.gridBefore(l.positions(span)))); err != nil {
		return s, err
	}
	s.data, err = mem.AllocSparse[byte](l.maxRecord())
	return s, err
}

func (s *scanner) close() {
	if s != nil {
		mem.Free(s.minima)
		mem.Free(s.grid)
		mem.Free(s.data)
	}
}

// walk finds the minimal values of the windows [lo, hi).
func (s *scanner) walk(ctx context.Context, lo, hi int) error {
	s.lo, _ = s.window(lo)
	_, s.hi = s.window(hi - 1)
	s.lanes = walk.Split(s.lanes, s.csa.Text, s.lo, s.hi)
	for i := range s.lanes {
		s.first[i] = uint32(s.lanes[i].Start-s.lanes[0].Start) + uint32(i)
		s.lanes[i].Len += s.depth // to see the k-mer at the lane's end
	}
	s.next = s.first
	gridLo := s.gridBefore(s.lo)
	grid, size := s.grid[:s.gridBefore(s.hi)-gridLo], uint64(1)<<s.geometry.WindowShift
	for s.walker.Start(s.lanes); s.walker.Next(s.depth - 1); {
		if s.period > 0 {
			s.walker.Collect(grid, gridLo*s.period, s.period)
			s.walker.Collect(s.lasts, s.lo+size-1, size)
		}
		s.match()
		if len(s.pairs.left) > manyPairs {
			if err := s.stepPairs(ctx, walk.Lanes, s.n); err != nil {
				return err
			}
		}
	}
	if s.hi == s.n {
		s.lasts[hi-1-lo] = s.csa.Sequences - 1
	}
	return s.finishPairs(ctx)
}

// record encodes a window that walk has covered. It is valid until the next call.
func (s *scanner) record(window int) scanlog.Record {
	lo, hi := s.window(window)
	data := s.appendRow(s.data[:8], s.lasts[(lo-s.lo)>>s.geometry.WindowShift])
	for _, row := range s.grid[s.gridBefore(lo)-s.gridBefore(s.lo) : s.gridBefore(hi)-s.gridBefore(s.lo)] {
		data = s.appendRow(data, row)
	}
	note, sum, position, end := open, uint64(0), lo, lo
	for _, lane := range s.lanes {
		list := s.minima[s.first[lane.ID]:s.next[lane.ID]]
		below := func(limit uint64) int {
			return sort.Search(len(list), func(i int) bool { return lane.Start+list[i].step() >= limit })
		}
		from, to := below(lo), below(hi)
		if from == to {
			continue
		}
		s.first[lane.ID] += uint32(to)
		note = min(note, lane.Start+list[from].end)
		list, laneSum := keepStrict(list[from:to])
		sum += laneSum
		for _, m := range list {
			data = binary.AppendUvarint(data, lane.Start+m.step()-position)
			data = binary.AppendUvarint(data, lane.Start+m.end-end)
			data = s.appendRow(data, m.at>>16)
			position, end = lane.Start+m.step(), lane.Start+m.end
		}
	}
	binary.LittleEndian.PutUint64(data, sum)
	return scanlog.Record{Window: window, Note: note, Data: binary.LittleEndian.AppendUint64(data, 0)}
}

// keepStrict drops each value whose match ends where the next one's does, and sums them all.
func keepStrict(list []minimal) (strict []minimal, sum uint64) {
	kept, end := -1, open
	for _, m := range list {
		if m.end != end {
			kept++
		}
		list[kept], end = m, m.end
		sum += m.end - m.step()
	}
	return list[:kept+1], sum
}
