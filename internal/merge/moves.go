package merge

import (
	"slices"
	"sort"
	"sync/atomic"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/internal/sys/mem"
)

// moves is the BWT of large as a move structure (Nishimoto and Tabei, 2021). A rank is held as a
// runRank into a list of runs, and each run has the runRank to which backward search takes its first row.
// A step then reads one or two cache lines, and they hold the run's corner too.
//
// A run is cut after each anchor, so a row that moves back to its start passes none.
type moves struct {
	runs      []moveRun // with an empty one before them, and one for rank n after
	starts    []uint64  // the first row of every groupRuns-th
	directory []runRank // of every 1<<shift-th row
	shift     uint
}

// runRank is the number of a run times 2^offsetBits, plus an offset that may reach into later runs.
type runRank = uint64

type moveRun struct {
	move  uint64 // the runRank that it leads to, times 2^symbolBits, plus its symbol
	state uint64 // the least row of small that has landed in it, times 2^lengthBits, plus its length
}

const (
	symbolBits, lengthBits = 9, 16
	offsetBits             = lengthBits + 2
	noSymbol               = 1<<symbolBits - 1
	noRow                  = 1<<(64-lengthBits) - 1
	maxMoveLength          = 1<<lengthBits - 1
	// groupRuns fill a cache line.
	groupRuns, runWords = 4, 2
	// longScan is how many runs are passed one by one before a search takes over.
	longScan = 32
)

func (r *moveRun) length() uint64 { return atomic.LoadUint64(&r.state) & maxMoveLength }
func (r *moveRun) least() uint64  { return atomic.LoadUint64(&r.state) >> lengthBits }
func (r *moveRun) symbol() uint16 { return uint16(r.move % (1 << symbolBits)) }

// lower reports whether a row is the least so far in the run, and notes it. A race may leave
// a greater one there, which only costs time.
func (r *moveRun) lower(row uint64) bool {
	if row >= r.least() {
		return false
	}
	atomic.StoreUint64(&r.state, row<<lengthBits|r.length())
	return true
}

// runRankOf returns that of a rank.
func (t *moves) runRankOf(rank uint64) runRank {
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

// replaceByStarts replaces runs by their first rows.
func (t *moves) replaceByStarts(runs []uint64) {
	var ahead [walk.Lanes]uint64
	for batch := range slices.Chunk(runs, len(ahead)) {
		for i, run := range batch {
			ahead[i] = run / groupRuns
		}
		mem.Prefetch(t.starts, ahead[:len(batch)])
		for i, run := range batch {
			batch[i] = t.start(run)
		}
	}
}

// prefetch starts loading the runs of some lanes' runRanks.
func (t *moves) prefetch(lanes []uint8, runRanks []runRank) {
	var ahead [walk.Lanes]uint64
	for i, lane := range lanes {
		ahead[i] = runWords * (runRanks[lane] >> offsetBits)
	}
	mem.Prefetch(mem.Cast[uint64](t.runs), ahead[:len(lanes)])
}

func (t *moves) rankOf(p runRank) uint64 { return t.start(p>>offsetBits) + p%(1<<offsetBits) }

// settle returns the run that holds a runRank, and the offset in it.
func (t *moves) settle(p runRank) (run, offset uint64) {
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

// move returns the runRank that a symbol takes an offset in a run to, unless it is that of neither neighbour.
func (t *moves) move(run, offset uint64, symbol uint16) (next runRank, ok bool) {
	r := &t.runs[run]
	if offset == 0 && r.symbol() != symbol { // between two runs, a row may lengthen either
		r = &t.runs[run-1]
		offset = r.length()
	}
	return r.move>>symbolBits + offset, r.symbol() == symbol
}

// oddLanes lists the lanes that step has left as they were.
type oddLanes [walk.Lanes]uint8

// step moves each of as many runRanks as there are rows by its symbol, and prefetches where it leads.
// It counts the lanes that it leaves: those that lie far on, cannot move, or lower a run's least row.
func (t *moves) step(rows []uint64, symbols []uint16, runRanks []runRank, odd *oddLanes) int {
	if machine.AVX2 && len(rows) > 0 {
		return stepAMD64(t.runs, rows, symbols[:len(rows)], runRanks[:len(rows)], odd)
	}
	return stepGo(t.runs, rows, symbols, runRanks, odd)
}

// stepGo is the twin of stepAMD64.
func stepGo(runs []moveRun, rows []uint64, symbols []uint16, runRanks []runRank, odd *oddLanes) (count int) {
	var ahead [2 * walk.Lanes]uint64
	t := moves{runs: runs}
	for i, row := range rows {
		run, offset := runRanks[i]>>offsetBits, runRanks[i]%(1<<offsetBits)
		for limit := run + longScan; offset >= runs[run].length() && run < limit; run++ {
			offset -= runs[run].length()
		}
		next, ok := t.move(run, offset, symbols[i])
		if !ok || offset >= runs[run].length() || row < runs[run].least() {
			odd[count] = uint8(i)
			count++
			continue
		}
		runRanks[i] = next
		ahead[2*i], ahead[2*i+1] = runWords*(next>>offsetBits), runWords*(next>>offsetBits+groupRuns-1)
	}
	mem.Prefetch(mem.Cast[uint64](runs), ahead[:2*len(rows)])
	return count
}
