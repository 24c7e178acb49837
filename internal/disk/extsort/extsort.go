// Package extsort is an external sort. It groups (key, value) records by window of keys, within a memory budget.
//
// Each worker appends to one open page per partition. Full pages stay in memory while
// there is room and go to a scratch file after that. A partition is one window if the
// budget has an open page for each; otherwise it is split again as it is drained. Every
// record is written to disk at most once a level, and two levels serve 2^40 keys.
package extsort

import (
	"context"
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// Record is (key within its window)<<valueBits | value.
type Record interface{ uint32 | uint64 }

const (
	minPageBytes  = 256
	goodPageBytes = 4 << 10
	maxPageBytes  = 64 << 10
	maxFanOut     = 8 << 10 // more open pages than this thrash the cache
	minFanOut     = 4
)

// Sorter collects records, then hands them back a window at a time. Keys are distinct.
type Sorter[T Record] struct {
	env                               job.Env
	keys                              uint64
	windowShift, partShift, valueBits uint
	recordBytes, pageLen              int

	pool      []T
	poolPages int64
	lastPage  atomic.Int64 // pages from poolPages on are in the file
	workers   [][]partition
	lines     []*lines[T] // by worker

	open    sync.Once
	file    vfs.File
	fileErr error
}

// partition is one worker's share of a range of keys.
type partition struct {
	next, end int // the free part of the open page, in pool
	full      []int64
}

// OpenPageMemory is what a sorter needs, beyond its records, to work in one level.
func OpenPageMemory(threads, windows int) int64 { return 2 * int64(threads*windows) * goodPageBytes }

// New returns a sorter for keys below keys, fed by up to env.Threads workers. It holds
// env.Memory bytes at most, and one window of records for each worker while it drains.
func New[T Record](env job.Env, keys uint64, windowShift, valueBits uint) (*Sorter[T], error) {
	s := &Sorter[T]{env: env, keys: keys, windowShift: windowShift, partShift: windowShift, valueBits: valueBits}
	recordBits := uint(bits.Len64(uint64(^T(0))))
	s.recordBytes = int(recordBits / 8)
	threads := int64(env.Threads)
	fanOut := min(max(env.Memory/(2*threads*goodPageBytes), minFanOut), maxFanOut)
	for s.parts() > fanOut && s.partShift+valueBits < recordBits {
		s.partShift++
	}
	memory := env.Memory
	if s.partShift > windowShift {
		memory /= 2
		s.env.Memory = memory // for the next level
	}
	open := threads * s.parts()
	pageBytes := int64(maxPageBytes)
	for pageBytes > minPageBytes && (2*open*pageBytes > memory || pageBytes > int64(s.recordBytes)<<s.partShift) {
		pageBytes /= 2
	}
	s.pageLen = int(pageBytes) / s.recordBytes
	memory -= open * lineLen * int64(s.recordBytes)
	s.poolPages = max(open, min(memory/pageBytes, open+int64(keys)/int64(s.pageLen)))
	var err error
	if s.pool, err = mem.Alloc[T](int(s.poolPages) * s.pageLen); err != nil {
		return nil, err
	}
	s.lastPage.Store(-1)
	s.workers = make([][]partition, threads)
	for w := range s.workers {
		s.workers[w] = make([]partition, s.parts())
		s.lines = append(s.lines, newLines[T](s.parts()))
		for p := range s.workers[w] {
			s.openPage(&s.workers[w][p], s.lastPage.Add(1))
		}
	}
	return s, nil
}

// Close releases the memory and the scratch file.
func (s *Sorter[T]) Close() {
	mem.Free(s.pool)
	if s.file != nil {
		_ = s.file.Close() // nothing in it is wanted any more
	}
	s.pool, s.file = nil, nil
}

func (s *Sorter[T]) parts() int64 { return int64((s.keys + 1<<s.partShift - 1) >> s.partShift) }

func (s *Sorter[T]) openPage(p *partition, page int64) {
	p.next = int(page) * s.pageLen
	p.end = p.next + s.pageLen
}

func (s *Sorter[T]) retire(p *partition) error {
	start := p.end - s.pageLen
	page := s.lastPage.Add(1)
	if page < s.poolPages {
		p.full = append(p.full, int64(start/s.pageLen))
		s.openPage(p, page)
		return nil
	}
	s.open.Do(func() { s.file, s.fileErr = s.env.Scratch() })
	if s.fileErr != nil {
		return s.fileErr
	}
	p.full, p.next = append(p.full, page), start
	_, err := s.file.WriteAt(mem.Cast[byte](s.pool[start:p.end]), s.fileOffset(page))
	return err
}

func (s *Sorter[T]) fileOffset(page int64) int64 {
	return (page - s.poolPages) * int64(s.pageLen*s.recordBytes)
}

// Window is the records of one window, in no order.
type Window[T Record] struct {
	Index   int
	Before  uint64 // records in earlier windows
	Records []T
}

// Drain calls produce for every window, empty ones too, on up to env.Threads workers.
// If consume is not nil it follows each produce on the same worker, in window order.
func (s *Sorter[T]) Drain(ctx context.Context, produce func(worker int, w Window[T]) error, consume func(worker int) error) error {
	if err := s.flushAll(); err != nil {
		return err
	}
	before := make([]uint64, s.parts()+1)
	largest := 0
	for part := range len(before) - 1 {
		count := 0
		for _, parts := range s.workers {
			p := &parts[part]
			count += (len(p.full)+1)*s.pageLen - (p.end - p.next)
		}
		before[part+1], largest = before[part]+uint64(count), max(largest, count)
	}
	if s.partShift > s.windowShift {
		for part := range len(before) - 1 {
			if err := s.split(ctx, part, before[part], produce, consume); err != nil {
				return err
			}
		}
		return nil
	}
	buffers, err := mem.AllocSparse[T](len(s.workers) * largest)
	if err != nil {
		return err
	}
	defer mem.Free(buffers)
	gather := func(worker, part int) (err error) {
		records := buffers[worker*largest:][:0]
		for _, page := range s.pages(part) {
			if records, err = s.appendPage(records, page); err != nil {
				return err
			}
		}
		return produce(worker, Window[T]{part, before[part], records})
	}
	if consume == nil {
		return par.For(ctx, len(s.workers), len(before)-1, gather)
	}
	return par.Ordered(ctx, len(s.workers), len(before)-1, gather, func(worker, _ int) error { return consume(worker) })
}

// split drains a partition of many windows through a sorter of its own.
func (s *Sorter[T]) split(ctx context.Context, part int, before uint64, produce func(int, Window[T]) error, consume func(int) error) error {
	keys := min(1<<s.partShift, s.keys-uint64(part)<<s.partShift)
	inner, err := New[T](s.env, keys, s.windowShift, s.valueBits)
	if err != nil {
		return err
	}
	defer inner.Close()
	type buffers struct {
		records      []T
		keys, values []uint64
	}
	pages, scratch := s.pages(part), make([]buffers, len(s.workers))
	err = par.For(ctx, len(s.workers), len(pages), func(worker, i int) (err error) {
		b := &scratch[worker]
		if b.records == nil {
			*b = buffers{make([]T, s.pageLen), make([]uint64, s.pageLen), make([]uint64, s.pageLen)}
		}
		if b.records, err = s.appendPage(b.records[:0], pages[i]); err != nil {
			return err
		}
		for j, record := range b.records {
			b.keys[j], b.values[j] = uint64(record)>>s.valueBits, uint64(record)&(1<<s.valueBits-1)
		}
		return inner.Add(worker, b.keys[:len(b.records)], b.values)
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

type page struct {
	number int64
	len    int
}

func (s *Sorter[T]) pages(part int) (pages []page) {
	for _, parts := range s.workers {
		p := &parts[part]
		for _, number := range p.full {
			pages = append(pages, page{number, s.pageLen})
		}
		start := p.end - s.pageLen
		pages = append(pages, page{int64(start / s.pageLen), p.next - start})
	}
	return pages
}

// appendPage needs room in dst.
func (s *Sorter[T]) appendPage(dst []T, p page) ([]T, error) {
	if p.number < s.poolPages {
		return append(dst, s.pool[int(p.number)*s.pageLen:][:p.len]...), nil
	}
	at := len(dst)
	dst = dst[:at+p.len]
	_, err := s.file.ReadAt(mem.Cast[byte](dst[at:]), s.fileOffset(p.number))
	return dst, err
}
