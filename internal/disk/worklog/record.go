// Package worklog is the one format in which unfinished work is kept for a later run.
//
// A file is a header with a key, and then records, each with a checksum. Opening it keeps the records up to
// the first that is cut off or damaged, and none if the key is another. The caller does the rest of the work again.
//
// A Log has a record for each task, in the order in which they end (worklog.go). A Series has records that
// build on one another (series.go). Samples is the Log of the SA samples (samples.go).
package worklog

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/vfs"
)

const magic = 0x676f6c2d70636c73 // "slcp-log"

// Key tells one piece of work from all others. It has whatever shapes the records, and only its owner reads it.
type Key []uint64

func (k Key) header() []byte {
	return mem.Cast[byte](append([]uint64{magic, frame.FirstVersion}, k...))
}

// Begun reports whether the file at path has the key, and more than its header.
func Begun(path string, key Key) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // only read
	start := make([]byte, len(key.header())+headSize)
	_, err = io.ReadFull(file, start)
	return err == nil && bytes.HasPrefix(start, key.header())
}

// head precedes each record's data. Sum covers the data, then the other fields.
type head struct{ Number, Note, Size, Sum uint64 }

const headSize = 32

func (h head) bytes() []byte { return mem.Cast[byte]([]head{h}) }

// seal returns the Sum, from a hash that has taken the data.
func (h head) seal(hash *xxhash.Digest) uint64 {
	_, _ = hash.Write(mem.Cast[byte]([]uint64{h.Number, h.Note, h.Size})) // never fails
	return hash.Sum64()
}

func (h head) sumOf(data []byte) uint64 {
	hash := xxhash.New()
	_, _ = hash.Write(data) // never fails
	return h.seal(hash)
}

// An entry says where a record is.
type entry struct {
	head
	offset int64 // of its data
	source *source
}

func (e entry) end() int64 { return e.offset + int64(e.Size) }

func (e entry) reader() *io.SectionReader {
	return io.NewSectionReader(e.source.file, e.offset, int64(e.Size))
}

func (e entry) read(dst []byte) error {
	if _, err := e.source.file.ReadAt(dst, e.offset); err != nil {
		return fmt.Errorf("read %s: %w", e.source.path, err)
	}
	if !e.source.unsummed && e.sumOf(dst) != e.Sum {
		return fmt.Errorf("%s changed while in use; run the command again to redo that part", e.source.path)
	}
	return nil
}

// A source is a file of records.
type source struct {
	path     string
	file     io.ReaderAt
	unsummed bool // as a scratch file is
}

// open opens or creates a file to write to, and cuts off what is not sound. It returns the size that is left.
func open(ctx context.Context, env job.Env, path string, key Key) (file vfs.File, sound []entry, size int64, err error) {
	if file, err = env.FS.Open(path, os.O_CREATE); err != nil {
		return nil, nil, 0, err
	}
	if sound, size, err = (&source{path: path, file: file}).load(ctx, env.Threads, key); err == nil {
		err = cutOff(file, size)
	}
	if err == nil && size == 0 {
		size = int64(len(key.header()))
		_, err = file.WriteAt(key.header(), 0)
	}
	if err != nil {
		return nil, nil, 0, errors.Join(err, file.Close())
	}
	return file, sound, size, nil
}

// cutOff truncates only a file that is longer, since some file systems write one out as soon as it is closed after that.
func cutOff(file vfs.File, size int64) error {
	if _, err := file.ReadAt(make([]byte, 1), size); errors.Is(err, io.EOF) {
		return nil
	}
	return file.Truncate(size)
}

// load returns the records that are sound, and where they end. That is 0 if the key is another.
// It hops from head to head, and then checks the records side by side.
func (s *source) load(ctx context.Context, threads int, key Key) (sound []entry, size int64, err error) {
	header := make([]byte, len(key.header()))
	if _, err := s.file.ReadAt(header, 0); err != nil || !bytes.Equal(header, key.header()) {
		return nil, 0, unlessCutShort(err)
	}
	size = int64(len(header))
	found, err := s.list(size)
	if err != nil || len(found) == 0 {
		return nil, size, err
	}
	chore := job.StartChore(ctx, "check", found[len(found)-1].end())
	defer chore.Finish()
	holds, buffers := make([]bool, len(found)), make([][]byte, max(threads, 1))
	err = par.For(ctx, threads, len(found), func(worker, i int) error {
		if buffers[worker] == nil {
			buffers[worker] = make([]byte, 128<<10)
		}
		e, hash := found[i], xxhash.New()
		for in := e.reader(); ctx.Err() == nil; {
			got, err := in.Read(buffers[worker])
			_, _ = hash.Write(buffers[worker][:got]) // never fails
			chore.Advance(int64(got))
			if err != nil {
				holds[i] = e.seal(hash) == e.Sum
				return unlessCutShort(err)
			}
		}
		return ctx.Err()
	})
	count := 0
	for ; count < len(found) && holds[count]; count++ {
		size = found[count].end()
	}
	return found[:count], size, err
}

// list returns the records from an offset on, unchecked, up to a head that cannot be one.
func (s *source) list(offset int64) (found []entry, err error) {
	heads := make([]head, 1)
	for {
		if _, err := s.file.ReadAt(mem.Cast[byte](heads), offset); err != nil {
			return found, unlessCutShort(err)
		}
		h := heads[0]
		if h == (head{}) || h.Number > math.MaxInt32 || h.Size > math.MaxInt64>>16 {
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
