package seqio

import (
	"cmp"
	"errors"

	"github.com/slcp/slcp/internal/sys/job"
)

// ErrWindow says that zstd or xz data fills more of its window than MaxWindow allows. An
// error that is ErrWindow also holds a *job.MemoryError, whose Need is the MaxWindow that
// would do and not a whole budget.
var ErrWindow = errors.New("the decompression window is too large")

const (
	minWindow     = 8 << 20
	defaultWindow = 128 << 20
)

// windows keeps the decoder that holds a window. There is at most one.
//
// A stream states the most that its window could hold, which xz -9 and zstd --long make far
// more than most files fill. The libraries allocate what is stated. So a framer stands before
// each, lowers the stated size to the allowance, and stops the stream if it fills more.
type windows struct {
	allowance int64
	zstd      *zstdStream
	xz        *xzStream
}

func newWindows(allowance int64) *windows {
	return &windows{allowance: max(cmp.Or(allowance, defaultWindow), minWindow)}
}

func (w *windows) forZstd() *zstdStream {
	if w.zstd == nil {
		w.zstd, w.xz = &zstdStream{allowance: w.allowance}, nil
	}
	return w.zstd
}

func (w *windows) forXZ() *xzStream {
	if w.xz == nil {
		w.zstd, w.xz = nil, &xzStream{allowance: w.allowance}
	}
	return w.xz
}

// leastCode returns the first code of a window size that is at least want. The caller knows of one.
func leastCode(size func(code byte) int64, want int64) (code byte) {
	for size(code) < want {
		code++
	}
	return code
}

type windowError struct{ *job.MemoryError }

func newWindowError(tool string, need, have int64) error {
	return windowError{&job.MemoryError{What: "the window of the " + tool + " data", Need: need, Have: have}}
}

func (e windowError) Unwrap() []error { return []error{e.MemoryError, ErrWindow} }
