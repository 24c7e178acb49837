package ladder

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/vfs"
)

const rungBytes = 16

// batch is the rungs of some consecutive bands, which wait in a scratch file.
type batch struct {
	key            uint64 // the first
	offset         int64
	rungs, tallest uint64
}

// addLevel builds a level from the one below. It calls found when that is no longer needed.
// It does another job while it looks for the rungs.
func (b *builder) addLevel(ctx context.Context, level int, other func() error, found func(level int)) error {
	scratch, err := b.env.Scratch()
	if err != nil {
		return err
	}
	defer func() { _ = scratch.Close() }() // nothing in it is wanted any more
	batches, err := b.findRungs(ctx, level, scratch, other)
	if err != nil {
		return err
	}
	found(level)
	var rungs, tallest uint64
	for _, one := range batches {
		rungs, tallest = rungs+one.rungs, max(tallest, one.tallest)
	}
	p := paramsFor(b.sizes[level], b.sizes[level], rungs, tallest)
	if err := b.hold(p.bytes()); err != nil {
		return err
	}
	if b.owned[level], err = newOwnedMap(p, b.file); err != nil {
		return err
	}
	b.maps[level] = b.owned[level].rungMap
	return b.load(ctx, b.maps[level], scratch, batches)
}

// findRungs writes those of a level to a file, as the workers finish them.
func (b *builder) findRungs(ctx context.Context, level int, to vfs.File, other func() error) ([]batch, error) {
	type worker struct {
		pusher
		rungs []rung
	}
	tasks := b.tasks(level)
	threads, _ := b.spare().Workers(b.workerMemory())
	workers, batches := make([]worker, threads), make([]batch, len(tasks))
	progressAt := func(task int) uint64 { return uint64(float64(task) / float64(len(tasks)) * float64(b.levelProgress)) }
	var written atomic.Int64
	return batches, par.Beside(ctx, threads, len(tasks), other, func(i, task int) (err error) {
		w := &workers[i]
		w.Ladder, w.level = &b.Ladder, level
		if w.rungs, err = w.push(ctx, w.rungs[:0], tasks[task]); err != nil {
			return err
		}
		size := int64(len(w.rungs)) * rungBytes
		made := batch{key: tasks[task][0].address, offset: written.Add(size) - size, rungs: uint64(len(w.rungs))}
		for _, r := range w.rungs {
			made.tallest = max(made.tallest, r.height())
		}
		batches[task] = made
		b.env.Advance(progressAt(task+1) - progressAt(task))
		_, err = to.WriteAt(mem.Cast[byte](w.rungs), made.offset)
		return err
	})
}

// tasks groups the bands of a level and above. A level has about as many rungs as the one below.
func (b *builder) tasks(level int) (tasks [][]band) {
	expected := b.runs / 4
	if level > 1 {
		expected = b.maps[level-1].rungs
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

// load fills a map with the batches in a file.
func (b *builder) load(ctx context.Context, m *rungMap, from vfs.File, batches []batch) error {
	fillers, next := make([]filler, len(batches)), uint64(0)
	for i, one := range batches {
		fillers[i] = filler{m, next, one.key}
		next += one.rungs
	}
	threads, _ := b.spare().Workers(b.workerMemory())
	buffers := make([][]rung, threads)
	return par.For(ctx, threads, len(batches), func(worker, i int) error {
		f, count := fillers[i], int(batches[i].rungs)
		buffers[worker] = slices.Grow(buffers[worker][:0], count)[:count]
		if _, err := from.ReadAt(mem.Cast[byte](buffers[worker]), batches[i].offset); err != nil {
			return err
		}
		f.add(buffers[worker])
		return nil
	})
}
