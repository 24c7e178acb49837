// Package spool is the bounded queue between reading and sorting. Sequences wait on disk,
// since how a chunk is sorted depends on lengths that are known only once it is read.
//
// One goroutine queues them. Another sees the sequences at the front as a chunksort.Sequences,
// and drops them once it has its chunk. A parser releases text as it goes. The files have no names and are never synced:
// after a crash the input is read again.
package spool

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// Entry is a whole sequence in the queue.
type Entry struct {
	Number uint64 // in the collection
	Print  uint64 // the fingerprint of the input up to its end
	Length int64  // gap, for sequences that were left out
	offset int64
}

const (
	gap         = -1
	entryBytes  = 32
	manyEntries = 1 << 12
)

// Spool is the queue.
type Spool struct {
	env                job.Env
	segmentSize, ahead int64
	maxEntries         int

	// Only the writer touches these.
	pending []Entry
	inGap   bool

	closing sync.WaitGroup

	mu       sync.Mutex
	moved    sync.Cond
	files    []vfs.File      // each is nil until it is needed
	segments map[int64]int64 // the slot in the file of each that is kept
	free     []int64         // slots. Writing over the last one freed is quickest, as its pages are cached.
	oldest   int64           // no earlier segment is kept
	released int64           // bytes before this are not needed
	passed   int64           // bytes before this were never written
	written  int64
	settled  int64 // bytes before this belong to entries or to nobody
	entries  []Entry
	room     []Entry // under entries once they are many, so that growing neither copies nor leaves garbage
	asked    int     // entries that the reader has asked for
	ended    bool
}

// New returns a spool that holds env.Memory bytes at most, and reads ahead of the
// sorter by a number of symbols. It lies in so many files, since the kernel lets only
// one write to a file at a time. The caller defers Close.
func New(env job.Env, ahead int64, files int) *Spool {
	s := &Spool{
		env: env, ahead: ahead, segmentSize: max(ahead/64, 1<<10), segments: map[int64]int64{},
		maxEntries: int(max(env.Memory/8*5/entryBytes, 4)), files: make([]vfs.File, files),
	}
	s.moved.L = &s.mu
	return s
}

// Close releases the files and the entries.
func (s *Spool) Close() {
	s.closeFiles()
	s.closing.Wait()
	mem.Free(s.room)
	s.room, s.entries = nil, nil
}

// closeFiles does not wait, since the kernel may take a second to free their pages.
func (s *Spool) closeFiles() {
	for _, file := range s.files {
		if file != nil {
			s.closing.Go(func() { _ = file.Close() }) // nothing in it is wanted any more
		}
	}
	clear(s.files)
}

// wait holds s.mu and blocks until ready.
func (s *Spool) wait(ctx context.Context, ready func() bool) error {
	if ready() {
		return nil
	}
	defer context.AfterFunc(ctx, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.moved.Broadcast()
	})()
	for !ready() && ctx.Err() == nil {
		s.moved.Wait()
	}
	return ctx.Err()
}

// Front waits for the first sequence in the queue. ok is false at the end of the input.
func (s *Spool) Front(ctx context.Context) (first Entry, ok bool, err error) {
	for {
		if first, ok, err = s.entry(ctx, 0); !ok || first.Length != gap {
			return first, ok, err
		}
		s.Drop(1)
	}
}

func (s *Spool) entry(ctx context.Context, i int) (e Entry, ok bool, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i >= s.asked {
		s.asked = i + 1
		s.moved.Broadcast()
	}
	if err := s.wait(ctx, func() bool { return i < len(s.entries) || s.ended }); err != nil || i >= len(s.entries) {
		return e, false, err
	}
	return s.entries[i], true, nil
}

// Length implements chunksort.Sequences, which end early at a gap or if they are very many.
func (s *Spool) Length(ctx context.Context, i int) (length int64, ok bool, err error) {
	if i >= s.maxEntries {
		return 0, false, nil
	}
	e, ok, err := s.entry(ctx, i)
	return e.Length, ok && e.Length != gap, err
}

// Queued returns how many sequences Length would give without waiting.
func (s *Spool) Queued() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.entries)
}

// ReadAt implements chunksort.Sequences.
func (s *Spool) ReadAt(codes []byte, offset int64) (int, error) {
	offset, err := s.locate(offset, int64(len(codes)))
	if err != nil {
		return 0, err
	}
	if err := s.transfer(codes, offset, vfs.File.ReadAt); err != nil {
		return 0, err
	}
	return len(codes), nil
}

// locate turns an offset of ReadAt into one of the spool, if so many symbols are there.
func (s *Spool) locate(offset, length int64) (int64, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	offset += s.entries[0].offset
	if offset+length > s.written {
		return 0, errors.New("read past the sequences in the spool")
	}
	if offset < s.passed && length > 0 {
		holds := func(e Entry) bool { return e.offset+e.Length > offset }
		return 0, &PassedError{s.entries[max(slices.IndexFunc(s.entries, holds), 0)].Number}
	}
	return offset, nil
}

// Fingerprint returns that of the input up to the end of sequence i, whose Length has been asked.
func (s *Spool) Fingerprint(i int) uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.entries[i].Print
}

// MostSequences is how many a chunk may have.
func (s *Spool) MostSequences() int { return s.maxEntries }

// Longest returns the longest sequence in the queue.
func (s *Spool) Longest() (longest Entry) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, e := range s.entries {
		if e.Length >= longest.Length {
			longest = e
		}
	}
	return longest
}

// Drop removes sequences from the front, and returns the last of them.
func (s *Spool) Drop(count int) (last Entry) {
	s.mu.Lock()
	defer s.mu.Unlock()
	last = s.entries[count-1]
	s.entries, s.asked = slices.Delete(s.entries, 0, count), 0
	s.trim()
	s.vacate()
	s.moved.Broadcast()
	return last
}
