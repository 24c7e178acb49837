// Package extsort is an external sort. It groups (key, value) records by window of keys, within a memory budget.
//
// Each worker appends to one open page per partition. Full pages stay in memory while
// there is room and go to a scratch file after that. A partition is one window if the
// budget has an open page for each; otherwise it is split again as it is drained. Every
// record is written to disk at most once a level, and two levels serve 2^40 keys. A level
// whose keys do not fit a record beside their values keeps the two in a word each.
package extsort

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// Record is (key within its window)<<valueBits | value.
type Record interface{ uint32 | uint64 }

// Sorter collects records, then hands them back a window at a time. Keys are distinct,
// unless it can Reduce them.
type Sorter[T Record] struct {
	layout
	env job.Env
	// Reduce, if not nil, shortens a window's records in place to at most one for each key.
	// Drain calls it only to bound its memory, at two windows for each worker.
	Reduce func(records []T) []T
	// Slots, if not 0, is how many results of Drain may be under way or wait for their turn, as in par.Relay.
	Slots int

	pool     []T
	lastPage atomic.Int64 // of the pool; it runs on once that is full
	workers  [][]partition
	lines    []*lines[T] // by worker
	spills   []spill
}

// New returns a sorter for keys below keys, fed by up to env.Threads workers. It holds env.Memory
// bytes at most, or 256 KiB a worker if that is more, and one window of records for each
// worker while it drains.
func New[T Record](env job.Env, keys uint64, windowShift, valueBits uint) (*Sorter[T], error) {
	s := &Sorter[T]{layout: newLayout[T](env, keys, windowShift, valueBits), env: env}
	var err error
	if s.pool, err = mem.Alloc[T](int(s.poolPages) * s.pageLen); err != nil {
		return nil, err
	}
	s.lastPage.Store(-1)
	s.spills = make([]spill, min(s.threads, maxSpills))
	s.workers = make([][]partition, s.threads)
	for w := range s.workers {
		s.workers[w] = make([]partition, s.parts())
		s.lines = append(s.lines, newLines[T](s.parts()))
		for p := range s.workers[w] {
			s.openPage(&s.workers[w][p], s.lastPage.Add(1))
		}
	}
	return s, nil
}

// Close releases the memory and the scratch files.
func (s *Sorter[T]) Close() {
	mem.Free(s.pool)
	s.pool = nil
	for i := range s.spills {
		s.spills[i].close()
	}
}

// Window is the records of one window, in no order.
type Window[T Record] struct {
	Index   int
	Slot    int    // for its result: the worker, unless the sorter has Slots
	Before  uint64 // records in earlier windows
	Records []T
}

// Drain calls produce for every window, empty ones too, on up to env.Threads workers. It can be called once.
// If consume is not nil it follows each produce with that window's slot, in window order.
func (s *Sorter[T]) Drain(ctx context.Context, produce func(worker int, w Window[T]) error, consume func(slot int) error) error {
	if err := s.flushAll(); err != nil {
		return err
	}
	before := make([]uint64, s.parts()+1)
	largest := 0
	for part := range len(before) - 1 {
		count := s.count(part)
		before[part+1], largest = before[part]+count, max(largest, int(count))
	}
	if s.splits() {
		for part := range len(before) - 1 {
			if err := s.split(ctx, part, before[part], produce, consume); err != nil {
				return err
			}
		}
		return nil
	}
	if s.Reduce != nil {
		largest = min(largest, 2<<s.windowShift+s.pageLen)
	}
	workers := s.threads
	buffers, err := mem.AllocSparse[T](workers * largest)
	if err != nil {
		return err
	}
	defer mem.Free(buffers)
	pages := make([]T, workers*s.pageLen)
	gather := func(worker, slot, part int) error {
		records := buffers[worker*largest:][:0]
		for feeder := range s.workers {
			err := s.eachPage(feeder, part, pages[worker*s.pageLen:], func(page []T) error {
				if len(records)+len(page) > largest {
					records = s.Reduce(records)
				}
				records = append(records, page...)
				return nil
			})
			if err != nil {
				return err
			}
		}
		return produce(worker, Window[T]{part, slot, before[part], records})
	}
	gatherOwn := func(worker, part int) error { return gather(worker, worker, part) }
	switch {
	case consume == nil:
		return par.For(ctx, workers, len(before)-1, gatherOwn)
	case s.Slots > 0:
		return par.Relay(ctx, workers, s.Slots, len(before)-1, gather, consume)
	}
	return par.Ordered(ctx, workers, len(before)-1, gatherOwn, func(worker, _ int) error { return consume(worker) })
}

// split drains a partition of many windows through a sorter of its own.
func (s *Sorter[T]) split(ctx context.Context, part int, before uint64, produce func(int, Window[T]) error, consume func(int) error) error {
	inner, err := New[T](s.env.AtMost(s.inner), min(1<<s.partShift, s.keys-uint64(part)<<s.partShift), s.windowShift, s.valueBits)
	if err != nil {
		return err
	}
	defer inner.Close()
	inner.Reduce, inner.Slots = s.Reduce, s.Slots
	err = par.For(ctx, s.threads, s.threads, func(worker, feeder int) error {
		return s.eachPage(feeder, part, make([]T, s.pageLen), func(page []T) error {
			if err := s.pass(page, inner, worker); err != nil {
				return err
			}
			return ctx.Err()
		})
	})
	if err != nil {
		return err
	}
	return inner.Drain(ctx, func(worker int, w Window[T]) error {
		w.Index += part << (s.partShift - s.windowShift)
		w.Before += before
		return produce(worker, w)
	}, consume)
}

// pass adds the records of a page to the next level.
func (s *Sorter[T]) pass(page []T, inner *Sorter[T], worker int) error {
	var keys, values [256]uint64
	for batch := range slices.Chunk(page, len(keys)) {
		count := len(batch) / s.recordLen()
		if s.wide {
			words := mem.Cast[uint64](batch)
			for i := range count {
				keys[i], values[i] = words[2*i], words[2*i+1]
			}
		} else {
			for i, record := range batch {
				keys[i], values[i] = uint64(record)>>s.valueBits, uint64(record)&lowBits(s.valueBits)
			}
		}
		if err := inner.Add(worker, keys[:count], values[:]); err != nil {
			return err
		}
	}
	return nil
}

func lowBits(n uint) uint64 { return 1<<n - 1 }
