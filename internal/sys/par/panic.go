package par

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
)

// Panic is a run-time error with the stack of the goroutine that met it.
type Panic struct {
	Cause runtime.Error
	Stack []byte
}

// Traced adds the current stack to a recovered error, unless it brings its own.
// It is for the deferred call that recovers, under which the frames that panicked still lie.
func Traced(cause runtime.Error) *Panic {
	var traced *Panic
	if errors.As(cause, &traced) {
		return traced
	}
	return &Panic{cause, debug.Stack()}
}

func (p *Panic) Error() string { return fmt.Sprintf("%v\n\n%s", p.Cause, p.Stack) }

// Unwrap returns the cause.
func (p *Panic) Unwrap() error { return p.Cause }

// RuntimeError makes a Panic a runtime.Error.
func (*Panic) RuntimeError() {}

// Bug is the value to panic with for a broken invariant. It is reported as a run-time error is.
type Bug string

func (b Bug) Error() string { return string(b) }

// RuntimeError makes a Bug a runtime.Error.
func (Bug) RuntimeError() {}
