package worklog

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// A power cut loses what is in hand and what was not synced. Both limits
// leave room for the former within a minute and a tenth of the work.
const (
	syncInterval = 20 * time.Second
	syncsPerLog  = 32
)

// Record is the result of one task. Note is a word of it that stays in memory.
type Record struct {
	Number int
	Note   uint64
	Data   []byte
}

// Log is the records of numbered tasks. Append may be called from several goroutines.
type Log struct {
	entries []entry // by number; source is nil while one is missing

	file     vfs.File // nil if the log is only read
	own      *source  // that file
	mu       sync.Mutex
	size     int64
	unsynced int
	lastSync time.Time
	syncing  bool
	syncs    sync.WaitGroup
	err      error
}

// Open opens or creates the log of so many tasks at path. A log with another key is emptied.
func Open(ctx context.Context, env job.Env, path string, key Key, tasks int) (*Log, error) {
	file, sound, size, err := open(ctx, env, path, key)
	if err != nil {
		return nil, err
	}
	l := &Log{entries: make([]entry, tasks), file: file, own: &source{path: path, file: file}, size: size, lastSync: time.Now()}
	l.enter(sound)
	if err := env.FS.SyncDir(filepath.Dir(path)); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

// Scratch returns a log for this run alone, which is neither summed nor synced.
func Scratch(env job.Env, tasks int) (*Log, error) {
	file, err := env.Scratch()
	if err != nil {
		return nil, err
	}
	return &Log{entries: make([]entry, tasks), file: file, own: &source{"a scratch file in " + env.Dir, file, true}}, nil
}

// Join opens logs for reading as one. Each must have the key. However many there are,
// only a few are open at a time.
func Join(ctx context.Context, threads int, paths []string, key Key, tasks int) (*Log, error) {
	const mostOpen = 8
	l, turns := &Log{entries: make([]entry, tasks)}, make(chan struct{}, mostOpen)
	for _, path := range paths {
		sound, size, err := (&source{path: path, file: closedFile{path, turns}}).load(ctx, threads, key)
		if err != nil {
			return nil, err
		}
		if size == 0 {
			return nil, fmt.Errorf("%s is not a shard of this index with these LCP options; make it again from this index", path)
		}
		l.enter(sound)
	}
	return l, nil
}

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

func (l *Log) enter(sound []entry) {
	for _, e := range sound {
		if e.Number < uint64(len(l.entries)) {
			l.entries[e.Number] = e
		}
	}
}

// Has reports whether a task is done.
func (l *Log) Has(task int) bool { return l.entries[task].source != nil }

// Note returns the note of a finished task.
func (l *Log) Note(task int) uint64 { return l.entries[task].Note }

// Size returns the bytes of data of a finished task.
func (l *Log) Size(task int) int { return int(l.entries[task].Size) }

// Offset returns where in its file the data of a finished task starts. As a method it would be public.
func Offset(l *Log, task int) int64 { return l.entries[task].offset }

// Read fills dst, which is Size(task) long, with the data of a finished task.
func (l *Log) Read(task int, dst []byte) error { return l.entries[task].read(dst) }

// Append adds a record. It becomes durable soon, without holding up the work.
func (l *Log) Append(r Record) error {
	h, lasts := head{Number: uint64(r.Number), Note: r.Note, Size: uint64(len(r.Data))}, !l.own.unsummed
	if lasts {
		h.Sum = h.sumOf(r.Data)
	}

	l.mu.Lock() // a gap before a record would lose it
	defer l.mu.Unlock()
	if l.err == nil {
		_, l.err = l.file.WriteAt(h.bytes(), l.size)
	}
	if l.err == nil {
		_, l.err = l.file.WriteAt(r.Data, l.size+headSize)
	}
	if l.err != nil {
		return l.err
	}
	l.entries[r.Number] = entry{h, l.size + headSize, l.own}
	l.size = l.entries[r.Number].end()
	if lasts {
		l.syncIfDue()
	}
	return nil
}

// syncIfDue follows each record, and holds l.mu.
func (l *Log) syncIfDue() {
	l.unsynced++
	if l.syncing || l.unsynced*syncsPerLog < len(l.entries) && time.Since(l.lastSync) < syncInterval {
		return
	}
	l.syncing, l.unsynced, l.lastSync = true, 0, time.Now()
	l.syncs.Go(func() {
		err := l.file.Sync()
		l.mu.Lock()
		defer l.mu.Unlock()
		l.syncing = false
		if l.err == nil {
			l.err = err
		}
	})
}

// Close makes what was appended durable and closes the file.
func (l *Log) Close() error {
	if l.file == nil {
		return nil
	}
	l.syncs.Wait()
	if l.unsynced > 0 && l.err == nil {
		l.err = l.file.Sync()
	}
	return errors.Join(l.err, l.file.Close())
}
