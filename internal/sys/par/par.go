// Package par spreads numbered tasks over goroutines.
package par

import (
	"context"
	"runtime"
	"runtime/debug"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// For runs task(worker, i) for each i in [0, n), in rising order of start, on at
// most threads goroutines. It stops at the first error or when ctx ends.
//
// A panic in a task, a fault in mapped memory included, is raised again in the
// caller, so that one deferred recover guards a whole parallel read. A run-time error
// arrives as a *Panic, and any other value as it is.
func For(ctx context.Context, threads, n int, task func(worker, i int) error) error {
	tellWatcher(ctx, threads, n)
	var next atomic.Int64
	var rethrow atomic.Pointer[func()]
	group, ctx := errgroup.WithContext(ctx)
	for worker := range min(max(threads, 1), n) {
		group.Go(func() (err error) {
			debug.SetPanicOnFault(true)
			defer func() {
				if cause := recover(); cause != nil {
					if bug, ok := cause.(runtime.Error); ok {
						cause = Traced(bug)
					}
					again := func() { panic(cause) }
					rethrow.CompareAndSwap(nil, &again)
					err = context.Canceled
				}
			}()
			for err == nil {
				i := int(next.Add(1) - 1)
				if i >= n {
					break
				}
				if err = ctx.Err(); err == nil {
					err = task(worker, i)
				}
			}
			return err
		})
	}
	err := group.Wait()
	if again := rethrow.Load(); again != nil {
		(*again)()
	}
	return err
}

// Beside is For in which one worker first does another job.
func Beside(ctx context.Context, threads, n int, other func() error, task func(worker, i int) error) error {
	return For(ctx, threads, 1+n, func(worker, i int) error {
		if i == 0 {
			return serially(other)
		}
		return task(worker, i-1)
	})
}

// serially marks in a profile the work that only one goroutine of a loop can do at a time.
//
//go:noinline
func serially(work func() error) error { return work() }
