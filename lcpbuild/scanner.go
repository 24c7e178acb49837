package lcpbuild

import (
	"context"
	"encoding/binary"
	"sort"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/scanlog"
	"github.com/slcp/slcp/internal/sys/mem"
)

// blockSteps keeps the lines that the scan touched in cache for its left matches.
const blockSteps = 32

// minimal is a minimal PLCP value, within its lane.
type minimal struct {
	at  uint64 // its row and its step, from rowAndStep
	end uint64 // the step at which its left match first differs
}

// stepBits holds the steps of the longest lane. It leaves 48 bits for the row.
const stepBits = 16

func rowAndStep(row, step uint64) uint64 { return row<<stepBits | step }

func (m minimal) row() uint64  { return m.at >> stepBits }
func (m minimal) step() uint64 { return m.at % (1 << stepBits) }

// scanner is one worker of the scan.
type scanner struct {
	shared
	walker *walk.Walker

	lo, hi      uint64             // the text range in hand
	lanes       []walk.Lane        // in text order
	minima      []minimal          // each lane has room for one at every step
	first, next [walk.Lanes]uint32 // a lane's part of minima, by ID
	grid, lasts []uint64           // rows for the records
	sampleRows  []uint64
	data        []byte
	matcher
	pairs pairs
}

// positions bounds the steps of all lanes in a task, with a spare one for each.
func (s shared) positions() uint64 {
	return min(uint64(s.span)<<s.geometry.WindowShift, s.n) + 1<<s.geometry.AnchorShift + walk.Lanes
}

func (s shared) mostSamples() uint64 {
	if s.samples == nil {
		return 0
	}
	return s.samples.Before(s.positions())
}

func (s shared) scannerMemory() int64 {
	return int64(16*s.positions()+8*s.gridBefore(s.positions())+16*s.mostSamples()) + int64(s.maxRecord()) + 5<<s.geometry.WindowShift + 1<<20
}

func newScanner(all shared, kmers *kmerTable) (s *scanner, err error) {
	s = &scanner{shared: all, lasts: make([]uint64, all.span), matcher: newMatcher(all.csa, kmers)}
	s.walker = walk.New(s.csa.BWT, blockSteps+int(s.depth)-1)
	if s.minima, err = mem.Alloc[minimal](int(s.positions())); err != nil {
		return s, err
	}
	if s.grid, err = mem.AllocSparse[uint64](int(s.gridBefore(s.positions()))); err != nil {
		return s, err
	}
	if s.sampleRows, err = mem.AllocSparse[uint64](int(s.mostSamples())); err != nil {
		return s, err
	}
	s.data, err = mem.AllocSparse[byte](s.maxRecord())
	return s, err
}

func (s *scanner) close() {
	if s != nil {
		mem.Free(s.minima)
		mem.Free(s.grid)
		mem.Free(s.sampleRows)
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
		if s.samples != nil {
			first := s.samples.Before(s.lo)
			s.walker.Collect(s.sampleRows[:s.samples.Before(s.hi)-first], first*s.samples.Rate, s.samples.Rate)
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

func (s *scanner) putSamples(window int) error {
	if s.samples == nil {
		return nil
	}
	first, end := s.samples.Window(window)
	return s.samples.Put(window, s.sampleRows[first-s.samples.Before(s.lo):][:end-first])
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
			data = s.appendRow(data, m.row())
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
