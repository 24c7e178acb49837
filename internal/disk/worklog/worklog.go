// Package worklog keeps the finished windows of a text scan on disk, so that a scan
// resumes where it stopped and shards of one can be gathered.
//
// A log is a header followed by records in the order they were finished. Opening it
// keeps the records up to the first that fails its checksum; the scan does the rest again.
package worklog

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
)

const (
	magic = 0x676f6c2d70636c73 // "slcp-log"

	// A power cut loses what is in hand and what was not synced. Both limits
	// leave room for the former within a minute and a tenth of the scan.
	syncInterval = 20 * time.Second
	syncsPerScan = 32
)

// Key tells one scan from another.
type Key struct {
	CSA     uint64 // the ID of the file scanned
	Windows uint64
	Setting uint64 // whatever else shapes the records
}

func (k Key) header() []byte {
	return mem.Cast[byte]([]uint64{magic, frame.FirstVersion, k.CSA, k.Windows, k.Setting})
}

// Record is the result for one window. Note is a word of it that stays in memory.
type Record struct {
	Window int
	Note   uint64
	Data   []byte
}

// head precedes each record's data. Sum covers the data, then the other fields.
type head struct{ Window, Note, Size, Sum uint64 }

const headSize = 32

func (h head) seal(hash *xxhash.Digest) uint64 {
	_, _ = hash.Write(mem.Cast[byte]([]uint64{h.Window, h.Note, h.Size})) // never fails
	return hash.Sum64()
}

type entry struct {
	head
	offset int64
	source *source
}

type source struct {
	path string
	file interface {
		io.ReaderAt
		io.Closer
	}
}

// mostOpen is how many reads of joined logs may be under way.
const mostOpen = 8

// closedFile is open only during a read. Each read takes one of the turns.
type closedFile struct {
	path  string
	turns chan struct{}
}

func (f closedFile) ReadAt(dst []byte, offset int64) (int, error) {
	f.turns <- struct{}{}
	defer func() { <-f.turns }()
	file, err := os.Open(f.path)
	if err != nil {
		return 0, err
	}
	defer func() { _ = file.Close() }() // only read
	return file.ReadAt(dst, offset)
}

func (closedFile) Close() error { return nil }

// Log is the records of one scan. Append may be called from several goroutines.
type Log struct {
	entries []entry // by window; source is nil while one is missing
	sources []*source

	file     vfs.File // nil if the log is only read
	mu       sync.Mutex
	size     int64
	unsynced int
	lastSync time.Time
	syncing  bool
	syncs    sync.WaitGroup
	err      error
}

// Open opens or creates the log at path. A log with another key is emptied.
func Open(ctx context.Context, env job.Env, path string, key Key) (*Log, error) {
	fs := env.FS
	file, err := fs.Open(path, os.O_CREATE)
	if err != nil {
		return nil, err
	}
	l := &Log{entries: make([]entry, key.Windows), file: file, lastSync: time.Now()}
	if l.size, err = l.load(ctx, env.Threads, &source{path, file}, key); err == nil {
		err = file.Truncate(l.size)
	}
	if err == nil && l.size == 0 {
		l.size = int64(len(key.header()))
		_, err = file.WriteAt(key.header(), 0)
	}
	if err == nil {
		err = fs.SyncDir(filepath.Dir(path))
	}
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

// Begun reports whether there is a log at path that has the key and more than its header.
func Begun(path string, key Key) bool {
	found, ok := KeyOf(path)
	return ok && found == key
}

// KeyOf returns the key of the log at path, if there is one that has more than its header.
func KeyOf(path string) (key Key, ok bool) {
	file, err := os.Open(path)
	if err != nil {
		return Key{}, false
	}
	defer func() { _ = file.Close() }() // only read
	words := make([]uint64, (len(key.header())+headSize)/8)
	_, err = io.ReadFull(file, mem.Cast[byte](words))
	key = Key{CSA: words[2], Windows: words[3], Setting: words[4]}
	if err != nil || !bytes.HasPrefix(mem.Cast[byte](words), key.header()) {
		return Key{}, false
	}
	return key, true
}

// Join opens logs for reading as one. Each must have the key. However many there are,
// only a few are open at a time.
func Join(ctx context.Context, threads int, paths []string, key Key) (*Log, error) {
	l := &Log{entries: make([]entry, key.Windows)}
	turns := make(chan struct{}, mostOpen)
	for _, path := range paths {
		size, err := l.load(ctx, threads, &source{path, closedFile{path, turns}}, key)
		if err == nil && size == 0 {
			err = fmt.Errorf("%s is not a shard of this index with these LCP options; make it again from this index", path)
		}
		if err != nil {
			return nil, errors.Join(err, l.Close())
		}
	}
	return l, nil
}

// Has reports whether a window is done.
func (l *Log) Has(window int) bool { return l.entries[window].source != nil }

// Note returns the note of a finished window.
func (l *Log) Note(window int) uint64 { return l.entries[window].Note }

// Size returns the bytes of data of a finished window.
func (l *Log) Size(window int) int { return int(l.entries[window].Size) }

// Offset returns where in its file the data of a finished window starts.
func Offset(l *Log, window int) int64 { return l.entries[window].offset }

// Read fills dst, which is Size(window) long, with the data of a finished window.
func (l *Log) Read(window int, dst []byte) error {
	e := l.entries[window]
	if _, err := e.source.file.ReadAt(dst, e.offset); err != nil {
		return fmt.Errorf("read %s: %w", e.source.path, err)
	}
	hash := xxhash.New()
	_, _ = hash.Write(dst) // never fails
	if e.seal(hash) != e.Sum {
		return fmt.Errorf("%s changed while in use; run the command again to redo that part", e.source.path)
	}
	return nil
}

// Append adds a record. It becomes durable soon, without holding up the scan.
func (l *Log) Append(r Record) error {
	h, hash := head{Window: uint64(r.Window), Note: r.Note, Size: uint64(len(r.Data))}, xxhash.New()
	_, _ = hash.Write(r.Data) // never fails
	h.Sum = h.seal(hash)

	l.mu.Lock() // a gap before a record would lose it
	defer l.mu.Unlock()
	if l.err == nil {
		_, l.err = l.file.WriteAt(mem.Cast[byte]([]head{h}), l.size)
	}
	if l.err == nil {
		_, l.err = l.file.WriteAt(r.Data, l.size+headSize)
	}
	if l.err != nil {
		return l.err
	}
	l.entries[r.Window] = entry{h, l.size + headSize, l.sources[0]}
	l.size += headSize + int64(len(r.Data))
	l.unsynced++
	if !l.syncing && (l.unsynced*syncsPerScan >= len(l.entries) || time.Since(l.lastSync) >= syncInterval) {
		l.syncing, l.unsynced, l.lastSync = true, 0, time.Now()
		l.syncs.Go(l.syncBehind)
	}
	return nil
}

func (l *Log) syncBehind() {
	err := l.file.Sync()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.syncing = false
	if l.err == nil {
		l.err = err
	}
}

// Close makes what was appended durable and closes the files.
func (l *Log) Close() error {
	l.syncs.Wait()
	if l.unsynced > 0 && l.err == nil {
		l.err = l.file.Sync()
	}
	err := l.err
	for _, s := range l.sources {
		err = errors.Join(err, s.file.Close())
	}
	return err
}
