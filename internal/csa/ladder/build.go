package ladder

import (
	"context"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
)

const (
	// taskRungs is about how many a task makes: enough to fill the lanes for most of its steps.
	taskRungs = 8 << 10
	// rungWork is what a worker holds for each rung of its task, with room to grow.
	rungWork = 400
)

// sink takes the sections of a ladder's file.
type sink interface {
	Section()
	Write(words []uint64)
}

// Build writes the ladder of a CSA durably to path. It reports n symbols of progress.
//
// It pays for the CSA's pages out of env.Memory. It holds either those or one level at a
// time, while the next level waits in a scratch file at 16 bytes a rung.
func Build(ctx context.Context, env job.Env, csa CSA, s Shape, path string) error {
	out, err := frame.Create(env.FS, path, kind)
	if err != nil {
		return err
	}
	defer out.Abort()
	out.SetVersion(frame.LadderVersion)
	h, err := emit(ctx, env, csa, s, out)
	if err != nil {
		return err
	}
	return out.Commit(h.words()...)
}

// emit builds a ladder into a sink.
func emit(ctx context.Context, env job.Env, csa CSA, s Shape, out sink) (h header, err error) {
	defer csa.File.Recover(&err, frame.Enter())
	b, err := newBuilder(ctx, env, csa, s)
	if err != nil {
		return h, err
	}
	defer b.free()
	b.levelProgress = b.n / uint64(s.top())
	h = header{csa: csa.File.ID, Shape: s, topSize: b.sizes[s.top()]}
	put := func(number int, m *ownedMap) {
		for _, words := range m.words {
			out.Section()
			out.Write(words)
		}
		h.maps[number] = m.mapParams
	}
	put(0, b.ownedEntry)
	climbers := startClimbers(csa.Text, b.n, b.env.Threads)
	for level := 1; level <= b.highest(); level++ {
		if climbers, err = b.raise(ctx, level-1, climbers); err != nil {
			return h, err
		}
		putBelow := func() error {
			put(level, b.owned[level-1])
			return nil
		}
		if err := b.addLevel(ctx, level, putBelow, b.dropBelow); err != nil {
			return h, err
		}
	}
	put(1+b.highest(), b.owned[b.highest()])
	for range (maxLevels - b.highest()) * mapSections {
		out.Section()
	}
	defer env.Advance(b.n - b.levelProgress*s.Levels)
	return h, b.writeTop(ctx, climbers, out)
}

// builder is a Ladder in memory, of which only some levels may be there.
type builder struct {
	Ladder
	env   job.Env // the whole allowance
	held  int64   // of that, by the maps and the CSA
	runs  uint64  // a guess of the CSA's
	bands []band

	levelProgress uint64 // how much making one level reports

	ownedEntry *ownedMap
	owned      [maxLevels + 1]*ownedMap
}

// newBuilder returns one that has the bands, the entry and the exit. The caller defers free.
func newBuilder(ctx context.Context, env job.Env, csa CSA, s Shape) (b *builder, err error) {
	b = &builder{Ladder: Ladder{Shape: s, file: csa.File, bwt: csa.BWT, n: csa.BWT.Rows()}, env: env}
	b.runs = uint64(csa.File.Size())/4 + 1
	// A band above level 0 takes 32 bytes, a copy, and three rungs in the making and made.
	const bandBytes = 160
	if err := b.hold(csa.File.Size() + bandBytes*int64(b.n>>s.BandShift/s.Ratio) + 32*int64(b.n>>maxRungShift)); err != nil {
		return nil, err
	}
	if err := csa.File.Load(ctx, env.Threads); err != nil {
		return nil, err
	}
	byRow, err := findBands(ctx, env.Threads, b.bwt, s)
	if err != nil {
		return nil, err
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
	return b, nil
}

func (b *builder) free() {
	b.ownedEntry.free()
	for _, m := range b.owned {
		m.free()
	}
}

// workerMemory is about what a goroutine holds while it pushes.
func (b *builder) workerMemory() int64 { return rungWork * int64(min(taskRungs, b.runs)) }

// hold counts further bytes as resident, if that leaves room for a worker.
func (b *builder) hold(bytes int64) error {
	b.held += bytes
	_, err := b.env.Hold("the ladder", b.held, b.workerMemory())
	return err
}

// spare returns the allowance that is not held.
func (b *builder) spare() job.Env {
	env := b.env
	env.Memory -= b.held
	return env
}

// dropBelow releases the level under one whose rungs have been found.
func (b *builder) dropBelow(level int) {
	if level == 1 {
		b.file.Evict()
		b.held -= b.file.Size()
		return
	}
	b.held -= b.owned[level-1].bytes()
	b.owned[level-1].free()
	b.maps[level-1] = nil
}
