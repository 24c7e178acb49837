package extsort

import (
	"container/heap"
	"context"
	"slices"
	"unsafe"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// Piles sorts values that have no small key, by comparing them. When its memory is full, it writes them to
// a scratch file as a sorted pile, and in the end it merges the piles. It is not safe for concurrent use.
type Piles[T any] struct {
	env   job.Env
	count uint64
	held  []T
	file  vfs.File
	heap  pileHeap[T]
}

// pile is the values [from, to) of the scratch file, and those before them that have been read but not taken.
type pile[T any] struct {
	from, to     int64
	buffer, next []T
}

// NewPiles returns a sorter that holds up to room values, which have no pointers. The caller defers Close.
func NewPiles[T any](env job.Env, room int, compare func(a, b T) int) (*Piles[T], error) {
	held, err := mem.AllocSparse[T](max(room, 2))
	return &Piles[T]{env: env, held: held[:0], heap: pileHeap[T]{compare: compare}}, err
}

// Len returns how many values have been added.
func (s *Piles[T]) Len() uint64 { return s.count }

// Add takes a value.
func (s *Piles[T]) Add(value T) error {
	if len(s.held) == cap(s.held) {
		if err := s.spill(); err != nil {
			return err
		}
	}
	s.held = append(s.held, value)
	s.count++
	return nil
}

func (s *Piles[T]) valueBytes() int64 { return int64(unsafe.Sizeof(s.held[0])) }

func (s *Piles[T]) spill() (err error) {
	if s.file == nil {
		if s.file, err = s.env.Scratch(); err != nil {
			return job.ScratchError(&s.env, err)
		}
	}
	slices.SortFunc(s.held, s.heap.compare)
	p := &pile[T]{from: int64(s.count) - int64(len(s.held)), to: int64(s.count)}
	_, err = s.file.WriteAt(mem.Cast[byte](s.held), p.from*s.valueBytes())
	s.heap.piles, s.held = append(s.heap.piles, p), s.held[:0]
	return job.ScratchError(&s.env, err)
}

// Drain passes on all the values in order, at most size at a time. It can be called once.
func (s *Piles[T]) Drain(ctx context.Context, size int, use func([]T) error) error {
	if s.file != nil {
		return s.merge(ctx, size, use)
	}
	slices.SortFunc(s.held, s.heap.compare)
	for part := range slices.Chunk(s.held, size) {
		if err := use(part); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (s *Piles[T]) merge(ctx context.Context, size int, use func([]T) error) error {
	if err := s.spill(); err != nil {
		return err
	}
	each := max(cap(s.held)/len(s.heap.piles), 1)
	buffers := slices.Grow(s.held, each*len(s.heap.piles))
	for i, p := range s.heap.piles {
		p.buffer = buffers[i*each : (i+1)*each]
		if err := s.refill(p); err != nil {
			return err
		}
	}
	heap.Init(&s.heap)
	var part []T
	for len(s.heap.piles) > 0 {
		p := s.heap.piles[0]
		part, p.next = append(part, p.next[0]), p.next[1:]
		if err := s.refill(p); err != nil {
			return err
		}
		if len(p.next) == 0 {
			heap.Pop(&s.heap)
		} else {
			heap.Fix(&s.heap, 0)
		}
		if len(part) == size || len(s.heap.piles) == 0 {
			if err := use(part); err != nil {
				return err
			}
			part = part[:0]
		}
	}
	return ctx.Err()
}

// refill reads on in a pile that has none of its values in memory.
func (s *Piles[T]) refill(p *pile[T]) error {
	if len(p.next) > 0 || p.from == p.to {
		return nil
	}
	p.next = p.buffer[:min(int64(len(p.buffer)), p.to-p.from)]
	_, err := s.file.ReadAt(mem.Cast[byte](p.next), p.from*s.valueBytes())
	p.from += int64(len(p.next))
	return job.ScratchError(&s.env, err)
}

// Close releases the memory and the scratch file. It may be called again.
func (s *Piles[T]) Close() {
	if s.file != nil {
		_ = s.file.Close() // nothing in it is wanted any more
	}
	mem.Free(s.held)
	s.file, s.held = nil, nil
}

// pileHeap is a heap by next value.
type pileHeap[T any] struct {
	piles   []*pile[T]
	compare func(a, b T) int
}

func (h *pileHeap[T]) Len() int { return len(h.piles) }
func (h *pileHeap[T]) Less(i, j int) bool {
	return h.compare(h.piles[i].next[0], h.piles[j].next[0]) < 0
}
func (h *pileHeap[T]) Swap(i, j int) { h.piles[i], h.piles[j] = h.piles[j], h.piles[i] }
func (h *pileHeap[T]) Push(x any)    { h.piles = append(h.piles, x.(*pile[T])) }

func (h *pileHeap[T]) Pop() any {
	last := h.piles[len(h.piles)-1]
	h.piles = h.piles[:len(h.piles)-1]
	return last
}
