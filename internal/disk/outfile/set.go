// Package outfile writes the files that a user names: whole or not at all, or through to a pipe or a descriptor.
package outfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// Set is files that belong together. None has its name until all are whole, and the first
// gets its name last: where that one is found, the others are of the same run.
type Set struct {
	FS      vfs.FS
	members []*member
}

// member is a file under a passing name.
type member struct {
	path, part string
	file       vfs.File // nil once it is closed
	written    int64
	out        *bufio.Writer
}

func (m *member) Write(text []byte) (int, error) {
	count, err := m.file.WriteAt(text, m.written)
	m.written += int64(count)
	return count, m.explain(err)
}

func (m *member) explain(err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err // its path is the passing name
	}
	return fmt.Errorf("cannot write %s: %w; name a file in a folder that exists, has room, and that you may write to", m.path, err)
}

// Create adds a file, and returns a buffered writer for it.
func (s *Set) Create(path string) (io.Writer, error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	m := &member{path: path, part: fmt.Sprintf("%s.%08x%s", path, rand.Uint32(), frame.PartSuffix)}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, m.explain(errors.New("it is there already, and is not a plain file"))
	}
	var err error
	if m.file, err = s.FS.Open(m.part, os.O_CREATE|os.O_EXCL); err != nil {
		return nil, m.explain(err)
	}
	m.out = bufio.NewWriterSize(m, 64<<10)
	s.members = append(s.members, m)
	return m.out, nil
}

// CreateAt is Create for a file that is written, and read back, at any offset.
func (s *Set) CreateAt(path string) (Random, error) {
	if _, err := s.Create(path); err != nil {
		return Random{}, err
	}
	return Random{s.members[len(s.members)-1]}, nil
}

// Random is a file of a Set, without a buffer.
type Random struct{ member *member }

// ReadAt implements io.ReaderAt.
func (r Random) ReadAt(text []byte, offset int64) (int, error) {
	return r.member.file.ReadAt(text, offset)
}

// WriteAt implements io.WriterAt.
func (r Random) WriteAt(text []byte, offset int64) (int, error) {
	count, err := r.member.file.WriteAt(text, offset)
	return count, r.member.explain(err)
}

// Publish makes the files durable and gives them their names.
func (s *Set) Publish() error {
	for _, m := range s.members {
		if err := m.out.Flush(); err != nil {
			return err
		}
		err := errors.Join(m.file.Sync(), m.file.Close())
		m.file = nil
		if err != nil {
			return m.explain(err)
		}
	}
	first := s.members[0]
	if err := s.FS.Remove(first.path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return first.explain(err)
	}
	if err := s.FS.SyncDir(filepath.Dir(first.path)); err != nil {
		return first.explain(err)
	}
	for i, m := range slices.Backward(s.members) {
		if err := s.FS.Rename(m.part, m.path); err != nil {
			return m.explain(err)
		}
		s.members = s.members[:i]
		if err := s.FS.SyncDir(filepath.Dir(m.path)); err != nil {
			return m.explain(err)
		}
	}
	return nil
}

// Discard removes the files that have not been published. The caller defers it.
func (s *Set) Discard() {
	for _, m := range s.members {
		if m.file != nil {
			_ = m.file.Close() // the error that led here is the one to report
		}
		_ = s.FS.Remove(m.part)
	}
	s.members = nil
}
