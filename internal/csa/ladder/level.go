package ladder

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/weight"
)

const rungBytes = 16

// addLevel builds a level from the one below. It calls found when that is no longer needed.
// It does another job while it looks for the rungs.
func (b *builder) addLevel(ctx context.Context, level int, other func() error, found func(level int)) (err error) {
	tasks := b.tasks(level)
	made, err := b.openLog(ctx, level, len(tasks))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, made.Close()) }()
	if err := b.findRungs(ctx, level, tasks, made, other); err != nil {
		return err
	}
	found(level)
	var rungs, tallest uint64
	for task := range tasks {
		rungs, tallest = rungs+uint64(made.Size(task)/rungBytes), max(tallest, made.Note(task))
	}
	if err := b.allocate(level, paramsFor(b.sizes[level], b.sizes[level], rungs, tallest)); err != nil {
		return err
	}
	return b.load(ctx, b.owned[level], tasks, made)
}

// allocate gives a level its empty map.
func (b *builder) allocate(level int, p mapParams) (err error) {
	resident, room := p.rungs, b.books.Left()-workerMemory(b.runs)
	if b.spills && p.bytes() > room {
		b.env.TellCramped(p.bytes() - room)
		threads := b.books.Spare().Workers(8 * workerMemory(b.runs)) // so that they leave most of the room to the moves
		resident = p.residentRungs(room - int64(threads-1)*workerMemory(b.runs))
	}
	if err := b.hold(p.bytesWith(resident)); err != nil {
		return err
	}
	m, err := newPartialMap(p, resident, b.file)
	if err != nil {
		return err
	}
	b.owned[level], b.maps[level] = m, m.rungMap
	if resident < p.rungs {
		m.spill, err = b.env.Scratch()
	}
	return err
}

// findRungs does the tasks that a log lacks. The note of each is its tallest height.
func (b *builder) findRungs(ctx context.Context, level int, tasks [][]band, to *worklog.Log, other func() error) error {
	type worker struct {
		pusher
		rungs []rung
	}
	threads := b.books.Spare().Workers(workerMemory(b.runs))
	workers, progress := make([]worker, threads), b.meter(weight.Push, len(tasks))
	return par.Beside(ctx, threads, len(tasks), other, func(i, task int) (err error) {
		defer progress(1)
		if to.Has(task) {
			return nil
		}
		w := &workers[i]
		w.Ladder, w.level, w.below.from = &b.Ladder, level, b.owned[level-1]
		if w.rungs, err = w.push(ctx, w.rungs[:0], tasks[task]); err != nil {
			return err
		}
		var tallest uint64
		for _, r := range w.rungs {
			tallest = max(tallest, r.height())
		}
		return to.Append(worklog.Record{Number: task, Note: tallest, Data: mem.Cast[byte](w.rungs)})
	})
}

// tasks groups the bands of a level and above. A level has about as many rungs as the one below.
func (b *builder) tasks(level int) (tasks [][]band) {
	expected := b.runs / 4
	if level > 1 {
		expected = b.maps[level-1].params.rungs
	}
	rows := b.sizes[level] / (expected/taskRungs + 1)
	bands, first := b.bands[:countOf(b.bands, level)], 0
	for i, last := range bands {
		// Each marker makes a rung, however long the runs are.
		if i == 0 || last.address+last.length-bands[first].address >= rows || i == len(bands)-1 {
			tasks, first = append(tasks, bands[first:i+1]), i+1
		}
	}
	return tasks
}

// load fills a map with the rungs in a log.
func (b *builder) load(ctx context.Context, m *ownedMap, tasks [][]band, from *worklog.Log) error {
	fillers, next := make([]filler, len(tasks)), uint64(0)
	for task, bands := range tasks {
		fillers[task] = filler{rungMap: m.rungMap, next: next, key: bands[0].address}
		next += uint64(from.Size(task) / rungBytes)
	}
	threads := b.books.Spare().Workers(workerMemory(b.runs))
	buffers, moves, progress := make([][]rung, threads), make([][]uint64, threads), b.meter(weight.Load, len(tasks))
	return par.For(ctx, threads, len(tasks), func(worker, task int) (err error) {
		if buffers[worker], err = readInto(buffers[worker], from, task, from.Size(task)/rungBytes); err != nil {
			return err
		}
		if f := fillers[task]; m.spill == nil {
			f.add(buffers[worker])
		} else {
			moves[worker], err = m.fillSpilled(f, buffers[worker], moves[worker])
		}
		progress(1)
		return err
	})
}
