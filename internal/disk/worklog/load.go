package worklog

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// load returns how many bytes of the file are sound. It hops from head to head, and then checks
// the records side by side.
func (l *Log) load(ctx context.Context, threads int, from *source, key Key) (size int64, err error) {
	l.sources = append(l.sources, from)
	header := make([]byte, len(key.header()))
	if _, err := from.file.ReadAt(header, 0); err != nil || !bytes.Equal(header, key.header()) {
		return 0, unlessCutShort(err)
	}
	size = int64(len(header))
	found, err := from.list(size, key.Windows)
	if err != nil || len(found) == 0 {
		return size, err
	}
	last := found[len(found)-1]
	chore := job.StartChore(ctx, "check", last.offset+int64(last.Size))
	defer chore.Finish()
	sound, buffers := make([]bool, len(found)), make([][]byte, max(threads, 1))
	err = par.For(ctx, threads, len(found), func(worker, i int) error {
		if buffers[worker] == nil {
			buffers[worker] = make([]byte, 128<<10)
		}
		e, hash := found[i], xxhash.New()
		got, err := io.CopyBuffer(hash, io.NewSectionReader(from.file, e.offset, int64(e.Size)), buffers[worker])
		sound[i] = uint64(got) == e.Size && e.seal(hash) == e.Sum
		chore.Advance(got)
		return err
	})
	for i := 0; i < len(found) && sound[i]; i++ {
		e := found[i]
		l.entries[e.Window], size = e, e.offset+int64(e.Size)
	}
	return size, err
}

// list returns the records from an offset on, unchecked, up to a head that cannot be one.
func (s *source) list(offset int64, windows uint64) (found []entry, err error) {
	heads := make([]head, 1)
	for {
		if _, err := s.file.ReadAt(mem.Cast[byte](heads), offset); err != nil {
			return found, unlessCutShort(err)
		}
		h := heads[0]
		if h == (head{}) || h.Window >= windows || h.Size > math.MaxInt64>>16 {
			return found, nil
		}
		found = append(found, entry{h, offset + headSize, s})
		offset += headSize + int64(h.Size)
	}
}

func unlessCutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
