package lcpbuild

import (
	"context"
	"sort"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/mem"
)

// blockSteps keeps the lines that the scan touched in cache for its left matches.
const blockSteps = 64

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

// scanner is one worker of the scan by Ψ.
type scanner struct {
	findings
	*aids
	walker      *walk.Walker
	minima      []minimal          // each lane has room for one at every step
	first, next [walk.Lanes]uint32 // a lane's part of minima, by ID
	matcher
	pairs pairs
}

func (s shared) scannerMemory() int64 {
	return s.findingsMemory() + 16*int64(s.positions()) + 5<<s.layout.geometry.WindowShift
}

func newScanner(all shared, with *aids) (s *scanner, err error) {
	s = &scanner{aids: with, matcher: newMatcher(with.kmers), pairs: newPairs(all.csa)}
	s.walker = walk.New(with.stepper, blockSteps+int(s.depth)-1)
	if s.minima, err = mem.Alloc[minimal](int(all.positions())); err != nil {
		return s, err
	}
	return s, s.allocate(all)
}

func (s *scanner) close() {
	mem.Free(s.minima)
	s.findings.close()
}

// walk finds the minimal values of the windows [lo, hi).
func (s *scanner) walk(ctx context.Context, lo, hi int) error {
	s.begin(lo, hi)
	for i := range s.lanes {
		s.first[i] = uint32(s.lanes[i].Start-s.lanes[0].Start) + uint32(i)
		s.lanes[i].Len += s.depth // to see the k-mer at the lane's end
	}
	s.next = s.first
	for s.walker.Start(s.lanes); s.walker.Next(s.depth - 1); {
		s.collect(s.walker)
		s.match()
		if len(s.pairs.left) > manyPairs {
			if err := s.stepPairs(ctx, walk.Lanes, s.all.layout.n); err != nil {
				return err
			}
		}
	}
	s.finish()
	return s.finishPairs(ctx)
}

// record encodes a window that walk has covered. It is valid until the next call.
func (s *scanner) record(window int) worklog.Record {
	lo, hi := s.all.layout.window(window)
	e := entries{data: s.startRecord(window), position: lo, end: lo}
	note, sum := open, uint64(0)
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
			e.add(lane.Start+m.step(), lane.Start+m.end)
			e.data = s.all.layout.appendRow(e.data, m.row())
		}
	}
	return e.record(window, note, sum)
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
