package store

import (
	"path/filepath"

	"github.com/slcp/slcp/internal/disk/frame"
)

// Guard runs a read of any of the index's files. It returns the damage that it met as a
// *frame.Error, and any other run-time panic as a *frame.InternalError.
// read must not call a caller's code, whose own panics would be taken for ours.
func (x *Index) Guard(read func()) error { return frame.Guard(x.maps, read) }

func (x *Index) maps(file *frame.File) bool {
	for _, own := range x.Mapped {
		if own == file {
			return true
		}
	}
	return false
}

// Dir returns the index's folder.
func (x *Index) Dir() string { return filepath.Dir(x.CSA.File.Path) }
