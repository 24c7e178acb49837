package index

import (
	"errors"

	"github.com/slcp/slcp/internal/sys/job"
)

// NeededMemory reports whether a call failed because Options.Memory is too small, and returns the value to try.
func NeededMemory(err error) (bytes int64, short bool) {
	if e, ok := errors.AsType[*job.MemoryError](err); ok {
		return e.Need, true
	}
	return 0, false
}
