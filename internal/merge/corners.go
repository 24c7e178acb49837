package merge

import (
	"context"
	"errors"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/weight"
)

// A corner (rank, row) says that this row of small, and so each later one, has at least that
// rank in large. The path puts every row at the least rank that all corners allow.
//
// A row whose BWT symbol is that of the run in which it lands may move back along that run, and
// the merged BWT stays the same. So its corner has the rank where the run starts. Of the corners
// with one rank only the least row counts, which leaves about one for each run of the result.
// Anchors need their true rows: those of small do not move, and no row moves past one of large.
//
// cornersKind is a table of corners by window of ranks. Each is its rank within the window, times
// 2^rowBits, plus its row. Both rise within a window.
const cornersKind = "merge-corners"

// cornerLayout is how ranks and rows share a word.
type cornerLayout struct {
	rowBits, windowShift uint
	windows              int
}

func (m *merger) layOutCorners() cornerLayout {
	l := cornerLayout{rowBits: uint(bits.Len64(m.small.Symbols))}
	l.windowShift = min(max(m.geometry.WindowShift, 8)-2, 64-l.rowBits)
	l.windows = int(m.large.Symbols>>l.windowShift) + 1
	return l
}

func (l cornerLayout) row(corner uint64) uint64 { return corner & (1<<l.rowBits - 1) }

func (l cornerLayout) rankOf(window int, corner uint64) uint64 {
	return uint64(window)<<l.windowShift + corner>>l.rowBits
}

// prune moves to the front those of a window's sorted corners that no other implies.
func (l cornerLayout) prune(corners []uint64) []uint64 {
	kept := corners[:0]
	for _, corner := range corners {
		if len(kept) > 0 && kept[len(kept)-1]>>l.rowBits == corner>>l.rowBits {
			continue
		}
		for len(kept) > 0 && l.row(kept[len(kept)-1]) >= l.row(corner) {
			kept = kept[:len(kept)-1]
		}
		kept = append(kept, corner)
	}
	return kept
}

// rankCorners ranks all of small, and keeps the corners.
func (m *merger) rankCorners(ctx context.Context, progress job.Meter) (masks, error) {
	whole, err := m.findCorners(ctx, pieces{0, m.small.Text.Len()}, progress)
	if err != nil {
		return nil, err
	}
	return m.openPath(ctx, whole)
}

// findCorners returns one checkpoint of the corners of some pieces.
func (m *merger) findCorners(ctx context.Context, all pieces, progress job.Meter) (ranked, error) {
	symbols := m.symbolsIn(all)
	beside := weight.BesideSearch.Of(symbols) // making the aids is one, and the last fold another
	rounds := progress.Spread(symbols-2*beside, symbols)
	chain, err := m.resume(ctx, cornersKind, all, rounds)
	if err != nil {
		return ranked{}, err
	}
	if reach(chain, all.end) > all.first {
		chain, err = m.extend(ctx, chain, all, progress, rounds)
	} else {
		progress(beside)
	}
	switch {
	case err != nil:
		return ranked{}, err
	case len(chain) == 0:
		return m.fold(ctx, []ranked{{pieces: all}}, progress, beside)
	}
	chain, err = m.foldFrom(ctx, chain, 0, progress, beside)
	return chain[0], err
}

// extend does the remaining rounds. It folds their files so that each is under half
// of the one before, which keeps their sum in proportion to the runs.
func (m *merger) extend(ctx context.Context, chain []ranked, all pieces, preparing, rounds job.Meter) ([]ranked, error) {
	aids, err := m.newCornerAids(ctx, preparing, weight.BesideSearch.Of(m.symbolsIn(all)))
	defer aids.free()
	if err != nil {
		return nil, err
	}
	ranker := m.newRanker()
	for reach(chain, all.end) > all.first {
		next, last := m.nextRound(chain, all, m.cornersWorth())
		symbols := m.symbolsIn(next)
		folding := weight.BesideSearch.Of(symbols)
		file, err := m.roundOfCorners(ctx, ranker, aids, next, last, rounds.Spread(symbols-folding, symbols))
		if err != nil {
			return nil, err
		}
		chain = append(chain, file)
		from, size := len(chain)-1, file.size
		for from > 0 && 2*size >= chain[from-1].size {
			from--
			size += chain[from].size
		}
		if chain, err = m.foldFrom(ctx, chain, from, rounds, folding); err != nil {
			return nil, err
		}
	}
	return chain, nil
}

// cornersWorth returns how many symbols a round must rank for its passes over all the windows
// of corners to count for little. Those go one window at a time, so each thread needs its share.
func (m *merger) cornersWorth() uint64 {
	const rowsPerSymbol = 1024 // of large, which makes 256 symbols for a window of corners
	return uint64(m.env.Threads) * m.large.Symbols / rowsPerSymbol
}

// foldFrom replaces the end of a chain by one file, and reports so many units of progress.
func (m *merger) foldFrom(ctx context.Context, chain []ranked, from int, progress job.Meter, units uint64) ([]ranked, error) {
	if from == len(chain)-1 {
		progress(units)
		return chain, nil
	}
	whole, err := m.fold(ctx, chain[from:], progress, units)
	if err != nil {
		return chain, err
	}
	for _, file := range chain[from:] {
		err = errors.Join(err, m.env.FS.Remove(file.path))
	}
	return append(chain[:from], whole), err
}

// roundOfCorners ranks some pieces into a checkpoint, and reports their symbols.
func (m *merger) roundOfCorners(ctx context.Context, ranker *ranker, aids *cornerAids, p pieces, last uint64, progress job.Meter) (ranked, error) {
	l := m.layOutCorners()
	env := m.books.Spare().AtMost(min(m.books.Left()/4, 8*int64(m.large.Runs)+extsort.OpenPageMemory(m.env.Threads, l.windows)))
	sorter, err := extsort.New[uint64](env, m.large.Symbols+1, l.windowShift, l.rowBits)
	if err != nil {
		return ranked{}, err
	}
	defer sorter.Close()
	sinks := make([]rank.Sink, env.Threads)
	for i := range sinks {
		sinks[i] = aids.sink(sorter, i)
	}
	symbols := m.symbolsIn(p)
	sorting := weight.BesideSearch.Of(symbols)
	first, err := ranker.rank(ctx, sinks, p, last, progress.Spread(symbols-sorting, symbols))
	if err != nil {
		return ranked{}, err
	}
	out, err := frame.CreateTable(env.FS, m.rankedPath(p), cornersKind)
	if err != nil {
		return ranked{}, err
	}
	defer out.Abort()
	sorter.Reduce = l.reduce
	drained := progress.Spread(sorting, uint64(l.windows))
	windows := make([][]uint64, env.Threads)
	err = sorter.Drain(ctx, func(worker int, w extsort.Window[uint64]) error {
		windows[worker] = l.reduce(w.Records)
		drained(1)
		return nil
	}, func(worker int) error { return out.Append(windows[worker]) })
	if err != nil {
		return ranked{}, err
	}
	return m.commit(out, p, first)
}

// reduce is prune for corners in any order.
func (l cornerLayout) reduce(corners []uint64) []uint64 {
	slices.Sort(corners)
	return l.prune(corners)
}
