package par

import (
	"context"
	"errors"
	"runtime"
	"testing"
)

func TestRelayConsumesEveryResultInOrder(t *testing.T) {
	for _, threads := range []int{1, 3, 16} {
		for _, slots := range []int{1, 2, 40} {
			results, next := make([]int, slots), 0
			err := Relay(t.Context(), threads, slots, 500, func(_, slot, i int) error {
				for range i % 5 {
					runtime.Gosched()
				}
				results[slot] = i
				return nil
			}, func(slot int) error {
				if results[slot] != next {
					t.Errorf("got %d, want %d", results[slot], next)
				}
				next++
				return nil
			})
			if err != nil || next != 500 {
				t.Errorf("%d threads and %d slots consumed %d (%v)", threads, slots, next, err)
			}
		}
	}
}

func TestRelayGoesOnWhileATaskIsSlow(t *testing.T) {
	const slots = 6
	lastFilled := make(chan struct{})
	err := Relay(t.Context(), 2, slots, 20, func(_, _, i int) error {
		switch i {
		case 0:
			<-lastFilled
		case slots - 1:
			close(lastFilled)
		}
		return nil
	}, func(int) error { return nil })
	if err != nil {
		t.Error(err)
	}
}

func TestRelayStopsAtAnErrorOrACancel(t *testing.T) {
	failure := errors.New("failure")
	failAt := func(at, i int) error {
		if i == at {
			return failure
		}
		return nil
	}
	if err := Relay(t.Context(), 4, 5, 99, func(_, _, i int) error { return failAt(7, i) }, func(int) error { return nil }); !errors.Is(err, failure) {
		t.Errorf("producing: %v", err)
	}
	if err := Relay(t.Context(), 4, 5, 99, func(_, _, _ int) error { return nil }, func(slot int) error { return failAt(3, slot) }); !errors.Is(err, failure) {
		t.Errorf("consuming: %v", err)
	}
	// Once the last task has begun, only the relay can tell that its result was dropped.
	ctx, cancel := context.WithCancel(t.Context())
	consumed := 0
	err := Relay(ctx, 1, 1, 1, func(_, _, _ int) error {
		cancel()
		for range 1000 {
			runtime.Gosched()
		}
		return nil
	}, func(int) error {
		consumed++
		return nil
	})
	if err == nil && consumed == 0 {
		t.Error("a result was dropped without an error")
	}
}
