package job

import (
	"math/bits"
	"sync/atomic"
)

// Meter hears from any goroutine of further work done. Env.Advance is one.
type Meter func(units uint64)

// Spread returns the meter of a part of the work that takes so many steps, and passes them
// on to m as so many units. Further steps count for nothing.
func (m Meter) Spread(units, steps uint64) Meter {
	if steps == 0 {
		m(units)
		return func(uint64) {}
	}
	var done atomic.Uint64
	return func(more uint64) {
		now := done.Add(more)
		if gained := Portion(units, now, steps) - Portion(units, now-more, steps); gained > 0 {
			m(gained)
		}
	}
}

// Part returns the allowance of a part of the work that reports so many steps, which count as so many units of progress.
func (e Env) Part(units, steps uint64) Env {
	meter := Meter(e.Advance).Spread(units, steps)
	e.Progress = func(steps int64) { meter(uint64(steps)) }
	return e
}

// Portion returns units*part/whole, and at most units.
func Portion(units, part, whole uint64) uint64 {
	if part >= whole {
		return units
	}
	high, low := bits.Mul64(units, part)
	portion, _ := bits.Div64(high, low, whole)
	return portion
}
