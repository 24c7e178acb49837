package lcpbuild

import (
	"context"
	"encoding/binary"
	"errors"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
)

const (
	// taskMinimal is how many minimal values keep the lanes of a survey full for most of it.
	taskMinimal = 64 << 10
	// runsPerPrefix balances the making of the prefixes against the steps that they save.
	runsPerPrefix = 4
	// leanRoom is how many times its share of the minimal values a lean worker has room for in a task.
	leanRoom = 4
	// mostEntry bounds the bytes of a record's entry beside its row: two differences.
	mostEntry = 3 + binary.MaxVarintLen64
)

// ladderScan is what the workers of a scan by ladder have in common.
type ladderScan struct {
	layout   layout
	csa      *csafile.CSA
	samples  *worklog.Samples // or nil
	ladder   *ladder.Ladder
	prefixes *ladder.Prefixes
	span     int // the most windows in a task
	// lean workers are far smaller than the worst case calls for, and leave a task that overflows to roomier ones.
	lean bool
}

// planLadder returns the scan by the ladder at a path, or nil if a walk is quicker or is all
// that fits. It is to serve so many windows.
func planLadder(ctx context.Context, env job.Env, csa *csafile.CSA, l layout, o Options, windows int) (_ *method, err error) {
	if o.Ladder == "" || l.period > 0 && l.period < ladder.LeastPeriod {
		return nil, nil
	}
	all := &ladderScan{layout: l, csa: csa, samples: o.Samples, span: 1}
	if all.ladder, err = ladder.Open(o.Ladder, ladder.CSA{File: csa.File, BWT: csa.BWT}); err != nil {
		return nil, err
	}
	books := job.NewLedger(env)
	books.Take(all.ladder.File().Size())
	fewest := uint64(csa.BWT.Symbols())
	useful := max(csa.Runs*uint64(windows)/uint64(l.windows)/runsPerPrefix, fewest)
	lean, worst := *all, all.workerMemory()
	lean.lean = true
	if books.Left() < worst+ladder.PrefixesMemory(fewest, l.n) {
		lean.span = lean.bestSpan(env.Threads, windows)
		workers := max(int64(env.Threads)*lean.workerMemory(), worst)
		env.TellCramped(workers + max(workers, ladder.PrefixesMemory(useful, l.n)) - books.Left())
		all.close()
		return nil, nil
	}
	m := lean.fit(books.Spare(), windows)
	spare := books.Left() - max(int64(m.threads)*lean.workerMemory(), worst)
	prefixes := max(min(useful, ladder.PrefixesWithin(spare, l.n)), fewest)
	if err = all.ladder.File().Load(ctx, env.Threads); err == nil {
		all.prefixes, err = all.ladder.NewPrefixes(ctx, env.Threads, prefixes)
	}
	if err != nil {
		all.close()
		return nil, err
	}
	lean.prefixes = all.prefixes
	books.Take(ladder.PrefixesMemory(prefixes, l.n))
	roomy := all.fit(books.Spare(), windows)
	if roomy.threads >= m.threads && roomy.span >= m.span {
		return roomy, nil
	}
	m.roomier = roomy
	return m, nil
}

// fit settles the span, and returns the scan with as many workers as an allowance holds.
func (a *ladderScan) fit(env job.Env, windows int) *method {
	threads := env.Workers(a.workerMemory())
	for a.span = a.bestSpan(threads, windows); a.span > 1 && a.workerMemory()*int64(threads) > env.Memory/2; {
		a.span = a.span * 3 / 4
	}
	return &method{threads: threads, span: a.span, newWorker: a.newSurveyor, close: a.close}
}

// bestSpan returns the span that memory does not limit.
func (a *ladderScan) bestSpan(threads, windows int) int {
	return max(min(int(taskMinimal*uint64(a.layout.windows)/a.csa.Runs)+1, windows/(minTasks*threads)), 1)
}

func (a *ladderScan) close() {
	a.prefixes.Close()
	_ = a.ladder.Close() // only read
}

// positions returns the most that a task has.
func (a *ladderScan) positions() uint64 {
	return min(uint64(a.span)<<a.layout.geometry.WindowShift, a.layout.n)
}

// mostMinimal bounds those of a task.
func (a *ladderScan) mostMinimal() uint64 {
	most := min(a.positions(), a.csa.Runs)
	if a.lean {
		most = min(most, leanRoom*(a.csa.Runs*uint64(a.span)/uint64(a.layout.windows)+1))
	}
	return most
}

// mostRecord bounds the bytes of a window's record.
func (a *ladderScan) mostRecord() int {
	grid, _ := a.mostRows()
	return min(a.layout.maxRecord(), 256+int(grid+2)*a.layout.rowBytes+int(a.mostMinimal())*(a.layout.rowBytes+mostEntry))
}

// mostRows bounds those that a task wants: for its records, and as SA samples.
func (a *ladderScan) mostRows() (grid, samples uint64) {
	if a.samples != nil {
		samples = a.samples.Before(a.positions())
	}
	return a.layout.gridBefore(a.positions()), samples
}

func (a *ladderScan) workerMemory() int64 {
	grid, samples := a.mostRows()
	rows := grid + samples + uint64(a.span)
	return ladder.SurveyorMemory(a.mostMinimal()) + ladder.GridMemory(rows) + 16*int64(rows) + int64(a.mostRecord())
}

// surveyor is one worker of a scan by ladder.
type surveyor struct {
	*ladderScan
	*ladder.Surveyor

	lo                   uint64 // where the text range in hand starts
	grid, lasts, sampled ladder.Grid
	recorded             int // minimal values
	data                 []byte
}

func (a *ladderScan) newSurveyor() (worker, error) {
	grid, samples := a.mostRows()
	s := &surveyor{ladderScan: a}
	s.grid.Rows, s.lasts.Rows, s.sampled.Rows = make([]uint64, grid), make([]uint64, a.span), make([]uint64, samples)
	var err error
	if s.Surveyor, err = a.ladder.NewSurveyor(a.mostMinimal()); err != nil {
		return s, err
	}
	s.data, err = mem.AllocSparse[byte](a.mostRecord())
	return s, err
}

func (s *surveyor) close() {
	s.Close()
	mem.Free(s.data)
}

func (s *surveyor) walk(ctx context.Context, from, to int) error {
	lo, _ := s.layout.window(from)
	_, hi := s.layout.window(to - 1)
	size := uint64(1) << s.layout.geometry.WindowShift
	s.lo, s.recorded = lo, 0
	s.grid = ladder.Grid{First: s.layout.gridBefore(lo) * s.layout.period, Period: s.layout.period, Rows: s.grid.Rows[:s.layout.gridBefore(hi)-s.layout.gridBefore(lo)]}
	s.lasts = ladder.Grid{First: lo + size - 1, Period: size, Rows: s.lasts.Rows[:(hi-lo)/size]}
	if s.samples != nil {
		s.sampled = ladder.SampleGrid(s.samples, lo, hi, s.sampled.Rows)
	}
	if err := s.Survey(ctx, s.csa.Text, lo, hi, s.grid, s.lasts, s.sampled); err != nil {
		s.ladder.File().Require(s.lean || !errors.Is(err, ladder.ErrFull), "it leads to more minimal positions than there can be")
		return err
	}
	if (hi-lo)%size != 0 { // the text ends with the last marker
		s.lasts.Rows = append(s.lasts.Rows, s.csa.Sequences-1)
	}
	return s.Match(ctx, s.prefixes)
}

func (s *surveyor) putSamples(window int) error {
	if s.samples == nil {
		return nil
	}
	return ladder.PutSamples(s.samples, window, s.sampled)
}

func (s *surveyor) record(window int) worklog.Record {
	lo, hi := s.layout.window(window)
	data := s.layout.appendRow(s.data[:8], s.lasts.Rows[(lo-s.lo)>>s.layout.geometry.WindowShift])
	for _, row := range s.grid.Rows[s.layout.gridBefore(lo)-s.layout.gridBefore(s.lo) : s.layout.gridBefore(hi)-s.layout.gridBefore(s.lo)] {
		data = s.layout.appendRow(data, row)
	}
	e := entries{data: data, position: lo, end: lo}
	note, sum := open, uint64(0)
	for ; s.recorded < s.Len(); s.recorded++ {
		position, row, value := s.Minimal(s.recorded)
		if position >= hi {
			break
		}
		end := position + value
		note, sum = min(note, end), sum+value
		if s.sharesEnd(s.recorded+1, hi, end) {
			continue
		}
		s.csa.File.Require(end >= e.end, "its matches do not end in order")
		e.add(position, end)
		e.data = s.layout.appendRow(e.data, row)
	}
	return e.record(window, note, sum)
}

// sharesEnd reports whether there is an i-th minimal position below hi, and its match has that end.
func (s *surveyor) sharesEnd(i int, hi, end uint64) bool {
	if i == s.Len() {
		return false
	}
	position, _, value := s.Minimal(i)
	return position < hi && position+value == end
}
