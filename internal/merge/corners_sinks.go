package merge

import (
	"context"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/sys/job"
)

// cornerAids is what all rounds share to turn ranks into corners: moves where they fit, and otherwise fences.
type cornerAids struct {
	merger *merger
	moves  *moves
	fences *fences
	seen   *filter
	held   int64 // by the moves, out of the merger's allowance
}

func (m *merger) movesFit() bool { return m.shapeOfMoves().bytes() <= m.books.Left()/8*7 }

// newCornerAids never returns nil. It reports so many units of progress. The caller defers free, even after an error.
func (m *merger) newCornerAids(ctx context.Context, progress job.Meter, units uint64) (a *cornerAids, err error) {
	a = &cornerAids{merger: m}
	corners := m.small.Runs/4 + m.small.Text.Len()
	if m.movesFit() {
		shape := m.shapeOfMoves()
		a.held = shape.bytes()
		m.books.Take(a.held)
		a.moves, err = m.newMoves(ctx, shape, progress, units)
	} else {
		corners += m.large.Runs + 2*m.large.Text.Len()
		a.fences, err = m.newFences(ctx)
		progress(units)
	}
	if err == nil {
		a.seen, err = m.newFilter(min(corners, m.small.Symbols), m.books.Left()/2)
	}
	return a, err
}

func (a *cornerAids) free() {
	a.merger.books.Release(a.held)
	if a.moves != nil {
		a.moves.free()
	}
	if a.fences != nil {
		a.fences.free()
	}
	if a.seen != nil {
		a.seen.free()
	}
}

// sink returns that of one worker.
func (a *cornerAids) sink(sorter *extsort.Sorter[uint64], worker int) rank.Sink {
	corners := cornerSink{seen: a.seen, sorter: sorter, worker: worker}
	if a.moves != nil {
		return &moveSink{corners: corners, bwt: a.merger.large.BWT, moves: a.moves}
	}
	return &fenceSink{corners: corners, large: a.merger.large, fences: a.fences}
}

// cornerSink passes one worker's corners to a sorter.
type cornerSink struct {
	seen   *filter
	sorter *extsort.Sorter[uint64]
	worker int
}

func (s *cornerSink) add(rows, ranks []uint64) error {
	var newRanks, newRows [walk.Lanes]uint64
	count := s.seen.sift(rows, ranks, &newRows, &newRanks)
	return s.sorter.Add(s.worker, newRanks[:count], newRows[:])
}

// fenceSink finds corners by searching the CSA itself.
type fenceSink struct {
	rank.Plain
	corners cornerSink
	large   *csafile.CSA
	fences  *fences
}

func (s *fenceSink) Exact(rows, ranks []uint64) error { return s.corners.add(rows, ranks) }

func (s *fenceSink) Flush() error { return nil }

// Step finds the run that each row lands in by a step of Ψ back from the longer suffix,
// which reads the block that ranking it has just fetched.
func (s *fenceSink) Step(rows []uint64, symbols []uint16, longer []uint64) error {
	var (
		ranks, at     [walk.Lanes]uint64
		found, before [walk.Lanes]uint16
	)
	copy(ranks[:], longer)
	s.large.BWT.RankAll(symbols, longer)
	last := s.large.Symbols - 1
	for i := range rows {
		at[i] = min(longer[i], last)
	}
	s.large.BWT.Psi(at[:len(rows)], at[:], found[:], before[:])
	for i := range rows {
		back := uint64(before[i])
		if eitherDiffers(at[i], ranks[i], found[i], symbols[i]) { // the row before has another symbol
			back = 0
		}
		at[i] = ranks[i] - back
	}
	s.fences.stop(at[:len(rows)], ranks[:])
	return s.Exact(rows, at[:])
}

// eitherDiffers compares two rows and two symbols in one test, which compiles to a conditional move.
func eitherDiffers(row, otherRow uint64, symbol, otherSymbol uint16) bool {
	return (row^otherRow)|uint64(symbol^otherSymbol) != 0
}

// moveSink finds corners by moves.
type moveSink struct {
	corners          cornerSink
	bwt              rank.BWT
	moves            *moves
	newRows, newRuns []uint64 // corners that lower a run's least row
}

func (s *moveSink) Exact(rows, ranks []uint64) error { return s.corners.add(rows, ranks) }

func (s *moveSink) Enter(ranks []uint64) {
	for i, rank := range ranks {
		ranks[i] = s.moves.runRankOf(rank)
	}
}

func (s *moveSink) Leave(runRanks []runRank) {
	for i, p := range runRanks {
		runRanks[i] = s.moves.rankOf(p)
	}
}

func (s *moveSink) Step(rows []uint64, symbols []uint16, runRanks []runRank) error {
	var room oddLanes
	odd := room[:s.moves.step(rows, symbols, runRanks, &room)]
	for lane := len(rows); lane < len(runRanks); lane++ {
		odd = append(odd, uint8(lane))
	}
	if len(odd) == 0 {
		return nil
	}
	strays := make([]uint8, 0, walk.Lanes)
	for _, lane := range odd {
		run, offset := s.moves.settle(runRanks[lane])
		next, ok := s.moves.move(run, offset, symbols[lane])
		if !ok {
			strays = append(strays, lane)
			continue
		}
		if int(lane) < len(rows) && s.moves.runs[run].lower(rows[lane]) {
			s.newRows, s.newRuns = append(s.newRows, rows[lane]), append(s.newRuns, run)
		}
		runRanks[lane] = next
	}
	if err := s.stepStrays(strays, rows, symbols, runRanks); err != nil {
		return err
	}
	s.moves.prefetch(odd, runRanks)
	if len(s.newRows) < walk.Lanes {
		return nil
	}
	return s.Flush()
}

// stepStrays is Step by the CSA, for the lanes whose symbol is that of neither neighbour.
func (s *moveSink) stepStrays(lanes []uint8, rows []uint64, symbols []uint16, runRanks []runRank) error {
	if len(lanes) == 0 {
		return nil
	}
	var ranks, ownRows [walk.Lanes]uint64
	var ownSymbols [walk.Lanes]uint16
	known := 0
	for i, lane := range lanes {
		ranks[i], ownSymbols[i] = s.moves.rankOf(runRanks[lane]), symbols[lane]
		if int(lane) < len(rows) {
			ownRows[i], known = rows[lane], i+1
		}
	}
	if err := s.Exact(ownRows[:known], ranks[:]); err != nil {
		return err
	}
	s.bwt.RankAll(ownSymbols[:], ranks[:len(lanes)])
	for i, lane := range lanes {
		runRanks[lane] = s.moves.runRankOf(ranks[i])
	}
	return nil
}

func (s *moveSink) Flush() error {
	starts := s.newRuns
	s.moves.replaceByStarts(starts)
	err := s.corners.sorter.Add(s.corners.worker, starts, s.newRows)
	s.newRows, s.newRuns = s.newRows[:0], s.newRuns[:0]
	return err
}
