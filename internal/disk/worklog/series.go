package worklog

import (
	"bufio"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// A Series is records that build on one another, so each follows the last. It is durable only
// once Sync says so. Sync may run beside the one goroutine that uses it.
type Series struct {
	entries []entry
	start   int64 // of the first head
	source  *source
	closer  io.Closer // or nil

	// These are nil if it is only read.
	fs   vfs.FS
	file vfs.File
}

// OpenSeries opens or creates the series at path. One with another key is emptied.
func OpenSeries(ctx context.Context, env job.Env, path string, key Key) (*Series, error) {
	file, sound, _, err := open(ctx, env, path, key)
	if err != nil {
		return nil, err
	}
	return &Series{entries: sound, start: int64(len(key.header())), source: &source{path: path, file: file}, closer: file, fs: env.FS, file: file}, nil
}

// ReadSeries opens one for reading. It is empty if the file is missing or has another key.
func ReadSeries(ctx context.Context, threads int, path string, key Key) (*Series, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return new(Series), nil
	}
	if err != nil {
		return nil, err
	}
	s := &Series{source: &source{path: path, file: file}, closer: file}
	if s.entries, _, err = s.source.load(ctx, threads, key); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Replace puts a durable series of one record in the place of the file at path.
func Replace(ctx context.Context, env job.Env, path string, key Key, write func(*Writer) error) error {
	part := path + frame.PartSuffix
	s, err := OpenSeries(ctx, env, part, key)
	if err != nil {
		return err
	}
	if err = s.Keep(0); err == nil {
		err = write(s.Begin(0, true))
	}
	if err == nil {
		err = s.file.Sync()
	}
	if err := errors.Join(err, s.Close()); err != nil {
		return errors.Join(err, env.FS.Remove(part))
	}
	if err := env.FS.Rename(part, path); err != nil {
		return err
	}
	return env.FS.SyncDir(filepath.Dir(path))
}

// Len returns the number of records.
func (s *Series) Len() int { return len(s.entries) }

// Note returns that of record i.
func (s *Series) Note(i int) uint64 { return s.entries[i].Note }

// Read returns the data of record i.
func (s *Series) Read(i int) ([]byte, error) {
	data := make([]byte, s.entries[i].Size)
	return data, s.entries[i].read(data)
}

// Reader is Read for a large record, which it does not check again.
func (s *Series) Reader(i int) io.Reader { return s.entries[i].reader() }

// Keep drops all but the first records.
func (s *Series) Keep(count int) error {
	s.entries = s.entries[:count]
	return cutOff(s.file, s.end())
}

func (s *Series) end() int64 {
	if len(s.entries) == 0 {
		return s.start
	}
	return s.entries[len(s.entries)-1].end()
}

// Append adds a record.
func (s *Series) Append(note uint64, data []byte) error {
	w := s.Begin(note, false)
	w.Put(data)
	return w.Finish()
}

// Sync makes the finished records durable.
func (s *Series) Sync() error {
	if err := s.file.Sync(); err != nil {
		return err
	}
	return s.fs.SyncDir(filepath.Dir(s.source.path))
}

// Close closes the file.
func (s *Series) Close() error {
	if s.closer == nil {
		return nil
	}
	return s.closer.Close()
}

// PutSize is how much is worth a call of Put.
const PutSize = 1 << 20

// A Writer adds one record to a Series, a part at a time. Its head comes last, so half a record is none.
type Writer struct {
	series  *Series
	entry   entry
	hash    *xxhash.Digest
	out     *bufio.Writer // joins small parts into one write
	forSync bool
}

// Begin starts the next record. If it is forSync, its large parts are sent on their way to the disk at once.
func (s *Series) Begin(note uint64, forSync bool) *Writer {
	e := entry{head{Number: uint64(s.Len()), Note: note}, s.end() + headSize, s.source}
	return &Writer{s, e, xxhash.New(), bufio.NewWriter(io.NewOffsetWriter(s.file, e.offset)), forSync}
}

// Put adds data. Flush and Finish have its error.
func (w *Writer) Put(data []byte) {
	_, _ = w.hash.Write(data) // never fails
	_, _ = w.out.Write(data)
	if w.forSync && len(data) >= PutSize {
		vfs.StartSync(w.series.file, w.entry.end(), int64(len(data)))
	}
	w.entry.Size += uint64(len(data))
}

// Flush writes what has been put.
func (w *Writer) Flush() error { return w.out.Flush() }

// Finish ends the record.
func (w *Writer) Finish() error {
	if err := w.Flush(); err != nil {
		return err
	}
	w.entry.Sum = w.entry.seal(w.hash)
	if _, err := w.series.file.WriteAt(w.entry.bytes(), w.entry.offset-headSize); err != nil {
		return err
	}
	w.series.entries = append(w.series.entries, w.entry)
	return nil
}
