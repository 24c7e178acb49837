package ladder

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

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

// openLog returns that of what the tasks of a level find. It is a scratch file if the build takes no checkpoints.
func (b *builder) openLog(ctx context.Context, level, tasks int) (*worklog.Log, error) {
	if b.logs == "" {
		return worklog.Scratch(b.env, tasks)
	}
	s := b.Shape
	key := worklog.Key{b.file.ID, uint64(tasks), s.BandShift, s.Context, s.Ratio, s.Levels, taskRungs, sweeperRows}
	return worklog.Open(ctx, b.env, b.logs.path(level), key, tasks)
}

// readInto returns what a task has found, in room if that is large enough.
func readInto[T any](room []T, from *worklog.Log, task, count int) ([]T, error) {
	room = slices.Grow(room[:0], count)[:count]
	return room, from.Read(task, mem.Cast[byte](room))
}
