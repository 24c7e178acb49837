package par

import (
	"context"
	"sync"
)

// Ordered is For in two halves: the calls of produce overlap, and each is followed
// on the same worker by consume, which runs for one i at a time, in order.
func Ordered(ctx context.Context, threads, n int, produce, consume func(worker, i int) error) error {
	r := newRelay(1) // the only slot is free when it is a task's turn
	return r.run(ctx, threads, n, func(worker, i int) error {
		if err := produce(worker, i); err != nil {
			return err
		}
		if !r.awaitSlot(i) {
			return ctx.Err()
		}
		return r.deliver(i, func(int) error { return consume(worker, i) })
	})
}

// Relay is Ordered in which a worker does not wait for its turn. It leaves its result in one of so many
// slots and goes on, and whoever fills the slot that is due consumes all that are ready. So a slow
// write or a slow task holds the others up only once the slots are full.
func Relay(ctx context.Context, threads, slots, n int, produce func(worker, slot, i int) error, consume func(slot int) error) error {
	r := newRelay(max(slots, 1))
	return r.run(ctx, threads, n, func(worker, i int) error {
		if !r.awaitSlot(i) {
			return ctx.Err()
		}
		if err := produce(worker, i%len(r.ready), i); err != nil {
			return err
		}
		return r.deliver(i, consume)
	})
}

type relay struct {
	mu        sync.Mutex
	moved     sync.Cond
	ready     []bool // by slot
	turn      int    // the first task that is not consumed
	consuming bool
	stopped   bool
}

func newRelay(slots int) *relay {
	r := &relay{ready: make([]bool, slots)}
	r.moved.L = &r.mu
	return r
}

// run is For that stops the relay when ctx ends, or a task fails or panics. That task reports why.
func (r *relay) run(ctx context.Context, threads, n int, task func(worker, i int) error) error {
	defer context.AfterFunc(ctx, r.stop)()
	return For(ctx, threads, n, func(worker, i int) error {
		done := false
		defer func() {
			if !done {
				r.stop()
			}
		}()
		err := task(worker, i)
		done = err == nil
		return err
	})
}

func (r *relay) stop() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stopped = true
	r.moved.Broadcast()
}

// awaitSlot reports whether the slot of a task has come free.
func (r *relay) awaitSlot(i int) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	for i >= r.turn+len(r.ready) && !r.stopped {
		r.moved.Wait()
	}
	return !r.stopped
}

// deliver marks a task as ready, and consumes those that are due unless another worker is at it.
func (r *relay) deliver(i int, consume func(slot int) error) error {
	r.mu.Lock()
	r.ready[i%len(r.ready)] = true
	for !r.consuming && r.ready[r.turn%len(r.ready)] {
		slot := r.turn % len(r.ready)
		r.consuming = true
		r.mu.Unlock()
		if err := serially(func() error { return consume(slot) }); err != nil {
			return err
		}
		r.mu.Lock()
		r.ready[slot], r.consuming = false, false
		r.turn++
		r.moved.Broadcast()
	}
	r.mu.Unlock()
	return nil
}
