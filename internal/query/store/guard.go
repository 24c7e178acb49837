package store

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"

	"github.com/slcp/slcp/internal/disk/frame"
)

// Guard runs a read of any of the index's files, and returns the damage that it met.
// read must not call a caller's code, whose own panics would be taken for damage.
func (x *Index) Guard(read func()) (err error) {
	entered := frame.Enter()
	defer func() {
		debug.SetPanicOnFault(entered)
		switch cause := recover().(type) {
		case nil:
		case *frame.Error:
			err = cause
		case runtime.Error:
			err = x.blame(cause)
		default:
			panic(cause)
		}
	}()
	read()
	return nil
}

// Dir returns the index's folder.
func (x *Index) Dir() string { return filepath.Dir(x.CSA.File.Path) }

func (x *Index) blame(cause runtime.Error) error {
	for _, file := range x.Mapped {
		if info, err := os.Stat(file.Path); err == nil && info.Size() < file.Size() {
			return &frame.Error{Path: file.Path, Reason: "it was cut short while in use"}
		}
	}
	return &frame.Error{Path: x.Dir(), Reason: fmt.Sprintf("its files are inconsistent or changed while in use (%v)", cause)}
}
