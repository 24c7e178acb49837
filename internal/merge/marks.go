package merge

import (
	"context"
	"math/bits"

	"github.com/slcp/slcp/internal/csa/lines"
	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/weight"
)

const (
	// Marks take no more bits than this for each symbol of small, and for each run.
	marksPerSymbol, marksPerRun = 32, 64
	// fewestMarkRounds keeps a round a small part of the merge, whatever its checkpoint costs.
	fewestMarkRounds = 4
)

// marks is a bit for each row of the result, which is set if the row comes from small.
type marks struct {
	merger *merger
	words  []uint64
	before []uint64 // the ones before each window, and then all; nil until they are counted
}

// A marking is a way to set the marks.
type marking struct {
	kind  string // of its checkpoints, which are tables of the marks of each window after all the rounds so far
	worth uint64 // symbols; see roundSymbols
	// start prepares a search, and reports the rows of both CSAs. The caller closes the setter, even after an error.
	start func(ctx context.Context, k *marks, search *rank.Search, progress job.Meter) (setter, error)
}

// A setter is a marking under way.
type setter interface {
	sink() rank.Sink
	// settle brings the marks up to date after a round, and reports so many units of progress.
	settle(ctx context.Context, progress job.Meter, units uint64) error
	close()
}

func (m *merger) marksMemory() int64 { return 8 * int64(lines.UnaryWords(m.rows())) }

// marksFit reports whether marks fit the allowance, and are small beside the work and the CSAs.
func (m *merger) marksFit() bool {
	return m.marksMemory() <= m.books.Left()-m.books.Left()/roundShare &&
		m.rows() <= min(marksPerSymbol*m.small.Symbols, marksPerRun*(m.a.Runs+m.b.Runs))
}

// besideMarks returns the memory that the marks and the pieces of a round leave.
func (m *merger) besideMarks() int64 {
	return m.books.Left() - m.marksMemory() - min(m.books.Left()/roundShare, rank.PieceBytes*int64(m.small.Text.Len()))
}

// mark ranks all of small, and returns the marks.
func (m *merger) mark(ctx context.Context, how marking, progress job.Meter) (_ masks, err error) {
	k, done := &marks{merger: m}, false
	if k.words, err = mem.Alloc[uint64](int(m.marksMemory() / 8)); err != nil {
		return nil, err
	}
	defer func() {
		if !done {
			k.close()
		}
	}()
	if err := k.fill(ctx, how, progress); err != nil {
		return nil, err
	}
	if err := k.count(ctx); err != nil {
		return nil, err
	}
	m.small.File.Require(k.before[k.windows()] == m.small.Symbols, "two of its suffixes have the same rank")
	done = true
	return k, nil
}

func (k *marks) close() { mem.Free(k.words) }

func (k *marks) windows() int { return k.merger.geometry.Windows(k.merger.rows()) }

func (k *marks) window(i int) []uint64 {
	lo, hi := k.merger.geometry.Window(i, k.merger.rows())
	return k.words[lo/64 : (hi+63)/64]
}

func (k *marks) eachWindow(ctx context.Context, visit func(i int, words []uint64)) error {
	return par.For(ctx, k.merger.env.Threads, k.windows(), func(_, i int) error {
		visit(i, k.window(i))
		return nil
	})
}

func (k *marks) fill(ctx context.Context, how marking, progress job.Meter) error {
	m := k.merger
	all, symbols := pieces{0, m.small.Text.Len()}, m.small.Symbols
	starting := weight.CopyToLines.Of(symbols)
	rounds := progress.Spread(symbols-starting, symbols)
	chain, err := m.resume(ctx, how.kind, all, rounds)
	if err == nil && len(chain) > 0 {
		err = k.reload(ctx, chain[0].path, how.kind)
	}
	if err != nil || reach(chain, all.end) == 0 {
		progress(starting)
		return err
	}
	ranker := m.newRanker()
	setter, err := how.start(ctx, k, &ranker.search, progress.Spread(starting, m.rows()))
	defer setter.close()
	if err != nil {
		return err
	}
	sinks := make([]rank.Sink, m.env.Threads)
	for i := range sinks {
		sinks[i] = setter.sink()
	}
	for reach(chain, all.end) > 0 {
		next, last := m.nextRound(chain, all, how.worth)
		count := m.symbolsIn(next)
		settling := weight.BesideSearch.Of(count)
		first, err := ranker.rank(ctx, sinks, next, last, rounds.Spread(count-settling, count))
		if err != nil {
			return err
		}
		brief := next == all && symbols <= 2*leastWindows*m.windowOfEachThread()
		if err := setter.settle(ctx, rounds, settling); err != nil || brief {
			return err
		}
		file, err := k.save(how.kind, pieces{next.first, all.end}, first)
		if err != nil {
			return err
		}
		chain = []ranked{file}
	}
	return nil
}

// save replaces the checkpoint by one of the marks, which are those of some pieces.
func (k *marks) save(kind string, p pieces, first uint64) (ranked, error) {
	m := k.merger
	out, err := frame.CreateTable(m.env.FS, m.rankedPath(p), kind)
	if err != nil {
		return ranked{}, err
	}
	defer out.Abort()
	for i := range k.windows() {
		if err := out.Append(k.window(i)); err != nil {
			return ranked{}, err
		}
	}
	file, err := m.commit(out, p, first)
	if err != nil {
		return ranked{}, err
	}
	return file, m.removeCheckpoints([]string{file.path, m.logPath()})
}

// reload takes the marks from a checkpoint, and counts them.
func (k *marks) reload(ctx context.Context, path, kind string) error {
	table, err := frame.OpenTable(path, kind, rankedParams)
	if err != nil {
		return err
	}
	defer func() { _ = table.Close() }() // only read
	err = k.eachWindow(ctx, func(i int, words []uint64) {
		copy(words, table.Window(i))
		table.Evict()
	})
	if err != nil {
		return err
	}
	return k.count(ctx)
}

func (k *marks) clear(ctx context.Context) error {
	return k.eachWindow(ctx, func(_ int, words []uint64) { clear(words) })
}

// count fills before.
func (k *marks) count(ctx context.Context) error {
	k.before = make([]uint64, k.windows()+1)
	err := k.eachWindow(ctx, func(i int, words []uint64) {
		ones := 0
		for _, word := range words {
			ones += bits.OnesCount64(word)
		}
		k.before[i+1] = uint64(ones)
	})
	for i := range k.windows() {
		k.before[i+1] += k.before[i]
	}
	return err
}

func (k *marks) each(ctx context.Context, skip func(window int) bool, visit func(worker, window int, m *mask) error) error {
	masks := make([]mask, k.merger.env.Threads)
	return par.For(ctx, len(masks), k.windows(), func(worker, window int) error {
		if skip(window) {
			return nil
		}
		m := &masks[worker]
		lo, hi := k.merger.geometry.Window(window, k.merger.rows())
		m.reset(hi-lo, k.before[window])
		m.addBitmap(k.window(window), k.before[window+1]-k.before[window])
		return visit(worker, window, m)
	})
}
