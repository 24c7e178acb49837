package lcpbuild

import (
	"context"

	"github.com/slcp/slcp/internal/csa/lines"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/weight"
)

// Limits that tests change.
var (
	// shortCap is the least value that the scan by lines has to match.
	shortCap uint64 = lines.MaxCap
	// linesBelow is the n/R up to which the scan by lines beats that by Ψ, whose CSA shrinks as the runs grow.
	linesBelow uint64 = 16
)

// mostShards is into how many parts a text may be cut while one of them still repays the table of a scan by lines.
const mostShards = 8

// residentCSA is what stays mapped around its anchors, as pages come in up to 2 MiB at a time.
const residentCSA = 4 << 20

func (s *scanning) lineCSA() lines.CSA {
	return lines.CSA{File: s.csa.File, BWT: s.csa.BWT, Runs: s.csa.Runs, Geometry: s.geometry}
}

func (s *scanning) stepwise() shared {
	return shared{layout: s.layout, csa: s.csa, samples: s.options.Samples, span: 1}
}

// linesPay reports whether the scan by lines fits, and is the quickest for so many windows.
func (s *scanning) linesPay(windows int) bool {
	csa := s.csa
	if s.options.Ladder != "" || !lines.Suits(csa.BWT) || csa.Symbols/csa.Runs >= linesBelow || windows*mostShards < s.windows {
		return false
	}
	all := s.stepwise()
	threads := s.env.Workers(all.scannerMemory()) // of the scan by Ψ, in which a symbol costs twice as much
	walking := s.lineCSA().Memory() + int64(threads+1)/2*all.lineWorkerMemory()
	return max(s.tableMemory(), walking) <= s.withoutCSA().Left()
}

// tableMemory is the least that making the table takes.
func (s *scanning) tableMemory() int64 {
	source := s.lineCSA()
	return source.Memory() + source.PassMemory() + source.WorkerMemory()
}

// withoutCSA returns a ledger for work during which little of the CSA is resident.
func (s *scanning) withoutCSA() *job.Ledger {
	books, size := job.NewLedger(s.env), s.csa.File.Size()
	books.Release(size)
	books.Take(min(size, residentCSA+int64(8*(s.csa.Text.Len()+2*s.csa.Sequences))))
	if s.table != nil {
		books.Take(s.lineCSA().Memory())
	}
	return books
}

// makeTable reports so many symbols of progress.
func (s *scanning) makeTable(ctx context.Context, symbols uint64) (err error) {
	source, books := s.lineCSA(), s.withoutCSA()
	books.Take(source.Memory() + source.PassMemory())
	books.Hire(source.WorkerMemory())
	s.table, err = lines.New(ctx, books.Spare(), source, shortCap, symbols)
	return err
}

// choose returns the quickest scan that fits, for some windows. It may make the table.
func (s *scanning) choose(ctx context.Context, missing []int) (*method, error) {
	if s.leastWithRow > 0 || s.linesPay(len(missing)) {
		if err := s.makeTable(ctx, s.prepaid(missing, weight.Table)); err != nil {
			return nil, err
		}
		return planLines(s.withoutCSA().Spare(), s.stepwise(), s.table), nil
	}
	if err := s.csa.File.Load(ctx, s.env.Threads); err != nil {
		return nil, err
	}
	if m, err := planLadder(ctx, s.env, s.csa, s.layout, s.options, len(missing)); m != nil || err != nil {
		return m, err
	}
	return planWalk(ctx, s.env, s.stepwise(), len(missing), s.prepaid(missing, weight.Aids))
}

// prepaid returns a share of the symbols of each of some windows.
func (l layout) prepaid(windows []int, share weight.Share) (symbols uint64) {
	for _, window := range windows {
		lo, hi := l.window(window)
		symbols += share.Of(hi - lo)
	}
	return symbols
}
