package merge

import (
	"sort"
	"sync/atomic"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/mem"
)

// moves is the BWT of large as a move structure (Nishimoto and Tabei, 2021). A rank is held as a
// place in a list of runs, and each run knows the place that backward search takes its first row to.
// A step then reads one or two cache lines, and they hold the run's corner too.
//
// A run is cut after each anchor, so a row that moves back to its start passes none.
type moves struct {
	runs      []moveRun // with an empty one before them, and one for rank n after
	starts    []uint64  // the first row of every groupRuns-th
	directory []place   // of every 1<<shift-th row
	shift     uint
}

// place is the number of a run times 2^offsetBits, plus an offset that may reach into later runs.
type place = uint64

type moveRun struct {
	move  uint64 // the place that it leads to, times 2^symbolBits, plus its symbol
	state uint64 // the least row of small that has landed in it, times 2^lengthBits, plus its length
}

const (
	symbolBits, lengthBits = 9, 16
	offsetBits             = lengthBits + 2
	noSymbol               = 1<<symbolBits - 1
	noRow                  = 1<<(64-lengthBits) - 1
	maxMoveLength          = 1<<lengthBits - 1
	// groupRuns fill a cache line.
	groupRuns = 4
	// longScan is how many runs are passed one by one before a search takes over.
	longScan = 32
)

func (r *moveRun) length() uint64 { return atomic.LoadUint64(&r.state) & maxMoveLength }

// placeOf returns that of a rank.
func (t *moves) placeOf(rank uint64) place {
	return t.directory[rank>>t.shift] + rank&(1<<t.shift-1)
}

// start returns the first row of a run.
func (t *moves) start(run uint64) uint64 {
	row := t.starts[run/groupRuns]
	for i := run - run%groupRuns; i < run; i++ {
		row += t.runs[i].length()
	}
	return row
}

func (t *moves) rankOf(p place) uint64 { return t.start(p>>offsetBits) + p%(1<<offsetBits) }

// settle returns the run that holds a place, and the offset in it.
func (t *moves) settle(p place) (run, offset uint64) {
	run, offset = p>>offsetBits, p%(1<<offsetBits)
	for limit := run + longScan; offset >= t.runs[run].length(); run++ {
		if run == limit {
			run, offset = t.leap(run, offset)
			if offset < t.runs[run].length() {
				break
			}
		}
		offset -= t.runs[run].length()
	}
	return run, offset
}

// leap goes on to the group that holds an offset from a run.
func (t *moves) leap(run, offset uint64) (first, rest uint64) {
	rank, later := t.start(run)+offset, t.starts[run/groupRuns+1:]
	later = later[:min(uint64(len(later)), offset/groupRuns+1)]
	passed := uint64(sort.Search(len(later), func(i int) bool { return later[i] > rank }))
	if passed == 0 {
		return run, offset
	}
	group := run/groupRuns + passed
	return group * groupRuns, rank - t.starts[group]
}

// moveSink is a cornerSink that searches by moves.
type moveSink struct {
	cornerSink
	*moves
	newRows, newRuns []uint64 // corners that lower a run's least row
}

func (s *moveSink) enter(ranks []uint64) {
	for i, rank := range ranks {
		ranks[i] = s.placeOf(rank)
	}
}

func (s *moveSink) leave(places []place) {
	for i, p := range places {
		places[i] = s.rankOf(p)
	}
}

func (s *moveSink) step(rows []uint64, symbols []uint16, places []place) error {
	var ahead [2 * walk.Lanes]uint64
	var strays [walk.Lanes]uint8
	runs, count := s.runs, 0
	for i, symbol := range symbols {
		run, offset := places[i]>>offsetBits, places[i]%(1<<offsetBits)
		state := atomic.LoadUint64(&runs[run].state)
		for passed := 0; offset >= state&maxMoveLength; passed++ {
			run, offset = run+1, offset-state&maxMoveLength
			if passed == longScan {
				run, offset = s.settle(run<<offsetBits | offset)
			}
			state = atomic.LoadUint64(&runs[run].state)
		}
		// A row between two runs may lengthen either.
		from := run - oneIf(offset == 0)&oneIf(uint16(runs[run].move%(1<<symbolBits)) != symbol)
		move := runs[from].move
		if uint16(move%(1<<symbolBits)) != symbol {
			strays[count%walk.Lanes] = uint8(i)
			count++
			continue
		}
		if i < len(rows) && rows[i] < state>>lengthBits {
			s.lower(run, rows[i])
		}
		next := move>>symbolBits + offset + (run-from)*runs[from].length()
		places[i] = next
		ahead[2*i], ahead[2*i+1] = 2*(next>>offsetBits), 2*(next>>offsetBits+groupRuns)
	}
	mem.Prefetch(mem.Cast[uint64](runs), ahead[:2*len(symbols)])
	if count > 0 {
		if err := s.stepStrays(strays[:count], rows, symbols, places); err != nil {
			return err
		}
	}
	if len(s.newRows) < walk.Lanes {
		return nil
	}
	return s.flush()
}

// lower notes the corner of a row in a run. A race may leave a greater row there, which only costs time.
func (s *moveSink) lower(run, row uint64) {
	r := &s.runs[run]
	atomic.StoreUint64(&r.state, row<<lengthBits|r.length())
	s.newRows, s.newRuns = append(s.newRows, row), append(s.newRuns, run)
}

// stepStrays is step by the CSA, for the lanes whose symbol is that of neither neighbour.
func (s *moveSink) stepStrays(lanes []uint8, rows []uint64, symbols []uint16, places []place) error {
	var ranks, ownRows [walk.Lanes]uint64
	var ownSymbols [walk.Lanes]uint16
	known := 0
	for i, lane := range lanes {
		ranks[i], ownSymbols[i] = s.rankOf(places[lane]), symbols[lane]
		if int(lane) < len(rows) {
			ownRows[i], known = rows[lane], i+1
		}
	}
	if err := s.exact(ownRows[:known], ranks[:]); err != nil {
		return err
	}
	s.large.BWT.RankAll(ownSymbols[:], ranks[:len(lanes)])
	for i, lane := range lanes {
		places[lane] = s.placeOf(ranks[i])
		ranks[i] = 2 * (places[lane] >> offsetBits)
	}
	mem.Prefetch(mem.Cast[uint64](s.runs), ranks[:len(lanes)])
	return nil
}

func (s *moveSink) flush() error {
	starts := s.newRuns
	for i, run := range s.newRuns {
		starts[i] = s.start(run)
	}
	err := s.sorter.Add(s.worker, starts, s.newRows)
	s.newRows, s.newRuns = s.newRows[:0], s.newRuns[:0]
	return err
}

// oneIf compiles to no branch.
func oneIf(condition bool) uint64 {
	if condition {
		return 1
	}
	return 0
}
