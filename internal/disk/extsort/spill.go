package extsort

import (
	"sync"
	"sync/atomic"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// maxSpills bounds the open files of a level. Below it each worker has its own, since
// the kernel lets only one write to a file at a time.
const maxSpills = 8

// leastDiscarded is the size of a page whose disk space is worth a system call.
const leastDiscarded = 16 << 10

// spill is a scratch file of pages of one size. It is created by the first write.
type spill struct {
	create sync.Once
	file   vfs.File
	err    error
	pages  atomic.Int64
}

// write adds a page and returns its number.
func (s *spill) write(env job.Env, page []byte) (int64, error) {
	s.create.Do(func() { s.file, s.err = env.Scratch() })
	if s.err != nil {
		return 0, s.err
	}
	number := s.pages.Add(1) - 1
	_, err := s.file.WriteAt(page, number*int64(len(page)))
	return number, err
}

// take reads a page for the last time. Its disk space goes to what is made of it.
func (s *spill) take(number int64, page []byte) error {
	size := int64(len(page))
	_, err := s.file.ReadAt(page, number*size)
	if size >= leastDiscarded {
		vfs.Discard(s.file, number*size, size)
	}
	return err
}

func (s *spill) close() {
	if s.file != nil {
		_ = s.file.Close() // nothing in it is wanted any more
	}
	s.file = nil
}
