package ladder

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/weight"
)

const (
	// taskRungs is about how many a task makes: enough to fill the lanes for most of its steps.
	taskRungs = 8 << 10
	// rungWork is what a worker holds for each rung of its task, with room to grow.
	rungWork = 400
	// putLen is how many words of a map are written between two reports of progress.
	putLen = 1 << 20
	// leastCollected is as much garbage as the reserve of a budget has room for.
	leastCollected = 2 << 20
)

// sink takes the sections of a ladder's file.
type sink interface {
	Section()
	Write(words []uint64)
}

// Build writes the ladder of a CSA durably to path. It reports n symbols of progress.
//
// It pays for the CSA's pages out of env.Memory. It holds either those or one level at a
// time, while the next level waits on disk at 16 bytes a rung. A level that does not fit is used
// partly from disk, and env.Cramped hears of that. A later call takes up the logs, with any
// memory and threads. They are removed once the file is whole.
func Build(ctx context.Context, env job.Env, csa CSA, s Shape, path string, logs Logs) error {
	out, err := frame.Create(env.FS, path, kind)
	if err != nil {
		return err
	}
	defer out.Abort()
	out.SetVersion(frame.LadderVersion)
	h, err := emit(ctx, env, csa, s, logs, out)
	if err != nil {
		return err
	}
	if err := out.Commit(h.words()...); err != nil {
		return err
	}
	return logs.remove(env.FS, s)
}

// LikelyMemory guesses what Build needs to be fast for n symbols in a CSA of that size. The largest level
// is from half to twice as large as the CSA, and only building it tells. Build needs at least two thirds of this.
func LikelyMemory(n uint64, csaSize int64, s Shape) int64 {
	return max(s.startMemory(n), s.fixedMemory(n)+csaSize+csaSize/2) + workerMemory(guessRuns(csaSize))
}

// What a build holds for each band above level 0, and for each further rung of the entry.
const (
	bandBytes, longRungBytes = 80, 16 // the band, and three rungs of the entry and the exit
	sweeperBytes             = 32
)

// fixedMemory is what a build holds throughout: the bands, the entry, the exit and the sweepers.
func (s Shape) fixedMemory(n uint64) int64 {
	return int64(bandBytes*(n>>s.BandShift/s.Ratio) + longRungBytes*(n>>maxRungShift) + sweeperBytes*(n/s.thinning()/sweeperRows))
}

// startMemory is what it holds while it makes the entry and the exit, which takes no CSA.
func (s Shape) startMemory(n uint64) int64 { return 2 * s.fixedMemory(n) }

func guessRuns(csaSize int64) uint64 { return uint64(csaSize)/4 + 1 }

// workerMemory is about what a goroutine holds while it pushes.
func workerMemory(runs uint64) int64 { return rungWork * int64(min(taskRungs, runs)) }

// emit builds a ladder into a sink.
func emit(ctx context.Context, env job.Env, csa CSA, s Shape, logs Logs, out sink) (h header, err error) {
	defer csa.File.Recover(&err, frame.Enter())
	defer func() {
		if short, ok := errors.AsType[*job.MemoryError](err); ok { // the levels to come must fit too
			short.Need = max(short.Need+short.Need/8, LikelyMemory(csa.BWT.Rows(), csa.File.Size(), s))
		}
	}()
	allWeights := weight.Bands + s.Levels*(weight.Push+weight.Load+weight.Put) + weight.TopWalk + weight.TopWrite
	b, err := newBuilder(ctx, env, csa, s, csa.BWT.Rows()/allWeights)
	if err != nil {
		return h, err
	}
	defer b.free()
	b.logs, b.spills = logs, true
	h = header{csa: csa.File.ID, Shape: s, topSize: b.sizes[s.top()]}
	put := func(number int, m *ownedMap) error {
		const firstLevel = 2 // the entry and the exit are small
		h.maps[number] = m.params
		return m.write(out, b.meter(weight.Put*count(number >= firstLevel), int(m.params.bytes()/8)))
	}
	if err := put(0, b.ownedEntry); err != nil {
		return h, err
	}
	sweepers := b.startSweepers(csa.Text)
	for level := 1; level <= b.highest(); level++ {
		if sweepers, err = b.raise(ctx, level-1, sweepers); err != nil {
			return h, err
		}
		putBelow := func() error { return put(level, b.owned[level-1]) }
		if err := b.addLevel(ctx, level, putBelow, b.dropBelow); err != nil {
			return h, err
		}
	}
	if err := put(1+b.highest(), b.owned[b.highest()]); err != nil {
		return h, err
	}
	for range (maxLevels - b.highest()) * mapSections {
		out.Section()
	}
	defer env.Advance(b.n % allWeights)
	return h, b.writeTop(ctx, sweepers, out)
}

// write adds the sections of a map. It reports their words.
func (m *ownedMap) write(out sink, progress job.Meter) error {
	put := func(words []uint64) {
		out.Write(words)
		progress(uint64(len(words)))
	}
	for i, section := range m.words {
		out.Section()
		for words := range slices.Chunk(section, putLen) {
			put(words)
		}
		if i == movesSection {
			if err := m.eachSpilled(put); err != nil {
				return err
			}
		}
	}
	return nil
}

// builder is a Ladder in memory, of which only some levels may be there.
type builder struct {
	Ladder
	env   job.Env     // the whole allowance
	books *job.Ledger // of the maps and the CSA
	runs  uint64      // a guess of the CSA's
	bands []band

	logs         Logs
	spills       bool   // whether a level that does not fit may lie partly on disk
	progressUnit uint64 // the symbols that a step of weight 1 reports

	ownedEntry *ownedMap
	owned      [maxLevels + 1]*ownedMap
}

// newBuilder returns one that has the bands, the entry and the exit. The caller defers free.
func newBuilder(ctx context.Context, env job.Env, csa CSA, s Shape, progressUnit uint64) (b *builder, err error) {
	b = &builder{Ladder: Ladder{Shape: s, file: csa.File, bwt: csa.BWT, n: csa.BWT.Rows()}, env: env, books: job.NewLedger(env)}
	b.runs, b.progressUnit = guessRuns(csa.File.Size()), progressUnit
	if err := b.hold(csa.File.Size() + s.fixedMemory(b.n)); err != nil {
		return nil, err
	}
	if err := job.NewLedger(env).Reserve("the ladder", s.startMemory(b.n), 0); err != nil {
		return nil, err
	}
	if err := csa.File.Load(ctx, env.Threads); err != nil {
		return nil, err
	}
	byRow, err := b.findBands(ctx)
	if err != nil {
		return nil, err
	}
	if csa.File.Size()+s.startMemory(b.n) > env.Memory {
		csa.File.Evict()
	}
	b.bands = byAddress(byRow, s)
	b.sizes[0] = b.n
	for level := 1; level <= s.top(); level++ {
		b.sizes[level] = sizeOf(b.bands, level)
	}
	if b.ownedEntry, err = mapOf(entryRungs(byRow, b.sizes[1], b.n), b.n, b.file); err != nil {
		return nil, err
	}
	if b.owned[0], err = mapOf(exitRungs(b.bands), b.n, b.file); err != nil {
		b.free()
		return nil, err
	}
	b.entry, b.maps[0] = b.ownedEntry.rungMap, b.owned[0].rungMap
	if s.fixedMemory(b.n) > leastCollected {
		debug.FreeOSMemory() // the half of startMemory that is garbage
	}
	return b, nil
}

func (b *builder) free() {
	b.ownedEntry.free()
	for _, m := range b.owned {
		m.free()
	}
}

// hold counts further bytes as resident, if that leaves room for a worker.
func (b *builder) hold(bytes int64) error {
	return b.books.Reserve("the ladder", bytes, workerMemory(b.runs))
}

// meter returns that of a phase with a weight, which takes so many steps.
func (b *builder) meter(weight uint64, steps int) job.Meter {
	return job.Meter(b.env.Advance).Spread(weight*b.progressUnit, uint64(steps))
}

// dropBelow releases the level under one whose rungs have been found.
func (b *builder) dropBelow(level int) {
	if level == 1 {
		b.file.Evict()
		b.books.Release(b.file.Size())
		return
	}
	b.books.Release(b.owned[level-1].params.bytesWith(b.owned[level-1].resident))
	b.owned[level-1].free()
	b.maps[level-1] = nil
}
