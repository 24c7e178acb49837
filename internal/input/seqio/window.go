package seqio

import (
	"errors"

	"github.com/slcp/slcp/internal/sys/job"
)

// ErrWindow says that zstd or xz data fills more of its window than MaxWindow allows. An
// error that is ErrWindow also holds a *job.MemoryError, whose Need is the MaxWindow that
// would do and not a whole budget.
var ErrWindow = errors.New("the decompression window is too large")

type windowError struct{ *job.MemoryError }

func newWindowError(tool string, need, have int64) error {
	return windowError{&job.MemoryError{What: "the window of the " + tool + " data", Need: need, Have: have}}
}

func (e windowError) Unwrap() []error { return []error{e.MemoryError, ErrWindow} }
