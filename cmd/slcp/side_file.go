package main

import (
	"fmt"
	"io"

	"github.com/slcp/slcp/internal/disk/outfile"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// sideFile is a file that a command writes beside its standard output. It gets its name only when it is whole.
type sideFile struct {
	io.Writer
	through io.Closer // nil unless it is a pipe or a device
	files   outfile.Set
}

// openSideFile returns one for which the caller defers close.
func openSideFile(path string) (*sideFile, error) {
	f := &sideFile{files: outfile.Set{FS: vfs.OS{}}}
	through, err := outfile.OpenThrough(path)
	switch {
	case err != nil:
		return nil, fmt.Errorf("cannot write %s: %w", path, err)
	case through != nil:
		f.Writer, f.through = through, through
		return f, nil
	}
	f.Writer, err = f.files.Create(path)
	return f, err
}

func (f *sideFile) publish() error {
	if f.through != nil {
		return nil
	}
	return f.files.Publish()
}

func (f *sideFile) close() {
	f.files.Discard()
	if f.through != nil {
		_ = f.through.Close() // each write has been checked
	}
}
