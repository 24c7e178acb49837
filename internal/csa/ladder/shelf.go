package ladder

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// Logs is how the paths of a build's checkpoints start, or empty if it takes none.
// Each level has a log of its finished tasks, and so has the top.
type Logs string

// LogsBeside returns those for a ladder at a path. In a work folder they are named as its other logs are.
func LogsBeside(path string) Logs { return Logs(strings.TrimSuffix(path, ".ckpt")) }

func (l Logs) path(level int) string { return fmt.Sprintf("%s-level%d.log", l, level) }

// Begun reports whether a build has left any.
func (l Logs) Begun() bool {
	_, err := os.Stat(l.path(1))
	return err == nil
}

func (l Logs) remove(from vfs.FS, s Shape) error {
	for level := s.top(); level > 0 && l != ""; level-- {
		if err := from.Remove(l.path(level)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// shelf keeps what the tasks of one level have found. Its methods are those of a worklog.Log.
type shelf interface {
	Has(task int) bool
	Append(worklog.Record) error
	Note(task int) uint64
	Size(task int) int
	Read(task int, dst []byte) error
	Close() error
}

// openShelf returns the log of a level, or a scratch file if the build takes no checkpoints.
func (b *builder) openShelf(ctx context.Context, level, tasks int) (shelf, error) {
	if b.logs == "" {
		file, err := b.env.Scratch()
		return &scratchShelf{File: file, slots: make([]slot, tasks)}, err
	}
	setting := xxhash.Sum64(mem.Cast[byte]([]uint64{b.Shape.BandShift, b.Shape.Context, b.Shape.Ratio, b.Shape.Levels, taskRungs, sweeperRows}))
	return worklog.Open(ctx, b.env, b.logs.path(level), worklog.Key{CSA: b.file.ID, Windows: uint64(tasks), Setting: setting})
}

// readInto returns what a task has found, in room if that is large enough.
func readInto[T any](room []T, from shelf, task, count int) ([]T, error) {
	room = slices.Grow(room[:0], count)[:count]
	return room, from.Read(task, mem.Cast[byte](room))
}

// scratchShelf is a shelf that is neither summed nor synced.
type scratchShelf struct {
	vfs.File
	slots   []slot
	written atomic.Int64
}

type slot struct {
	offset int64
	size   int
	note   uint64
}

func (s *scratchShelf) Has(task int) bool    { return s.slots[task].size > 0 }
func (s *scratchShelf) Note(task int) uint64 { return s.slots[task].note }
func (s *scratchShelf) Size(task int) int    { return s.slots[task].size }

func (s *scratchShelf) Append(r worklog.Record) error {
	size := int64(len(r.Data))
	offset := s.written.Add(size) - size
	s.slots[r.Window] = slot{offset, len(r.Data), r.Note}
	_, err := s.WriteAt(r.Data, offset)
	return err
}

func (s *scratchShelf) Read(task int, dst []byte) error {
	_, err := s.ReadAt(dst, s.slots[task].offset)
	return err
}
