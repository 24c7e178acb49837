package sais

import (
	"context"
	"sync"
	"time"

	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// Checkpoints is where a long sort keeps its work for a later run. Whoever gives it removes the log once the BWT is safe.
type Checkpoints struct {
	FS  vfs.FS
	Log string // its path
	// After is how long a sort runs before it writes anything.
	After time.Duration
	// Fingerprint tells this text from others.
	Fingerprint uint64
	// Pin is called before the log is opened.
	Pin func() error
}

// logVersion changes with the meaning of any record.
const logVersion = 1

// sequencesShift is where the setting of a log's key has the number of sequences.
const sequencesShift = 32

// LoggedSequences returns how many sequences the text has that a log is of, or 0 if there is no log.
func LoggedSequences(log string) int {
	key, _ := worklog.KeyOf(log)
	return int(key.Setting >> sequencesShift)
}

// The records of a log.
const (
	namingRecord = 0 // is empty, and says that ties proved too costly
	// Each level of the sort of the names has two: its reduced string, and its LMS suffixes in order.
	firstLevelRecord = 1
	loggedLevels     = 8
	// The sorted entries are cut into segments, and each has one (segments.go).
	firstSegmentRecord = firstLevelRecord + 2*loggedLevels
)

// A keeper logs the work of a sort once that has proved long, and takes up that of an earlier run.
// Without Checkpoints it does neither.
type keeper struct {
	at         *Checkpoints
	key        worklog.Key
	threads    int
	entries    []uint64
	segmentLen int
	codec      segmentCodec
	earlier    []bool // the segments that an earlier run logged

	mu       sync.Mutex
	log      *worklog.Log // nil until the sort is long
	since    time.Time    // when the work began that is not logged
	unsorted []int        // the entries of each segment that are not yet in order
	waiting  []int        // the segments that are in order, and not logged
}

// newKeeper returns a keeper of the entries, which is to be closed even after an error.
func newKeeper(ctx context.Context, at *Checkpoints, t *Text, entries []uint64) (*keeper, error) {
	k := &keeper{at: at, threads: t.threads, entries: entries, segmentLen: t.segmentLen(), codec: newSegmentCodec(newLayout(t.Shape)), since: time.Now()}
	segments := (len(entries) + k.segmentLen - 1) / k.segmentLen
	k.earlier, k.unsorted = make([]bool, segments), make([]int, segments)
	for i := range k.unsorted {
		k.unsorted[i] = len(k.segment(i))
	}
	if at == nil {
		return k, nil
	}
	setting := t.Sequences<<sequencesShift | logVersion<<24 | t.Sigma<<8 | int(t.anchorShift)
	k.key = worklog.Key{CSA: at.Fingerprint, Windows: uint64(firstSegmentRecord + segments), Setting: uint64(setting)}
	if !worklog.Begun(at.Log, k.key) {
		return k, nil
	}
	err := k.open(ctx)
	for i := range k.earlier {
		k.earlier[i] = k.has(firstSegmentRecord + i)
	}
	return k, err
}

func (k *keeper) open(ctx context.Context) (err error) {
	if err := k.at.Pin(); err != nil {
		return err
	}
	k.codec.listShortChains()
	k.log, err = worklog.Open(ctx, job.Env{FS: k.at.FS, Threads: k.threads}, k.at.Log, k.key)
	return err
}

// close makes the log durable.
func (k *keeper) close() error {
	if k.log == nil {
		return nil
	}
	return k.log.Close()
}

func (k *keeper) has(record int) bool { return k.log != nil && k.log.Has(record) }

func (k *keeper) overdue() bool { return k.at != nil && time.Since(k.since) >= k.at.After }

// logging reports whether the sort is long enough to have a log, which is then open.
func (k *keeper) logging(ctx context.Context) (bool, error) {
	if k.log == nil && k.overdue() {
		if err := k.open(ctx); err != nil {
			return false, err
		}
	}
	return k.log != nil, nil
}

// save logs a record if much time has passed since the last. It is for one goroutine.
func (k *keeper) save(ctx context.Context, r worklog.Record) error {
	if !k.overdue() {
		return nil
	}
	if _, err := k.logging(ctx); err != nil {
		return err
	}
	err := k.log.Append(r)
	k.since = time.Now()
	return err
}

// restore fills dst from a record, if there is one of that size, and returns its note.
func (k *keeper) restore(record int, dst []byte) (note uint64, found bool, err error) {
	if !k.has(record) || k.log.Size(record) != len(dst) {
		return 0, false, nil
	}
	return k.log.Note(record), true, k.log.Read(record, dst)
}

// noteNaming spares a later run the try that has failed.
func (k *keeper) noteNaming(ctx context.Context) error {
	if ok, err := k.logging(ctx); !ok {
		return err
	}
	return k.log.Append(worklog.Record{Window: namingRecord})
}

func (k *keeper) segment(i int) []uint64 {
	return k.entries[i*k.segmentLen : min((i+1)*k.segmentLen, len(k.entries))]
}

// covers reports whether an earlier run logged all of the entries [lo, hi).
func (k *keeper) covers(lo, hi int) bool {
	for i := lo / k.segmentLen; i*k.segmentLen < hi; i++ {
		if !k.earlier[i] {
			return false
		}
	}
	return true
}

// sorted hears from any goroutine that the entries [lo, hi) are in order, and logs the segments that are complete.
// The buffer holds one.
func (k *keeper) sorted(ctx context.Context, lo, hi int, buffer []uint64) error {
	due, err := k.takeDue(ctx, lo, hi)
	for i := 0; i < len(due) && err == nil; i++ {
		err = k.saveSegment(due[i], buffer)
	}
	return err
}

func (k *keeper) takeDue(ctx context.Context, lo, hi int) (due []int, err error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	for i := lo / k.segmentLen; i*k.segmentLen < hi; i++ {
		k.unsorted[i] -= min(hi, (i+1)*k.segmentLen) - max(lo, i*k.segmentLen)
		if k.unsorted[i] == 0 && !k.earlier[i] {
			k.waiting = append(k.waiting, i)
		}
	}
	ok, err := k.logging(ctx)
	if ok {
		due, k.waiting = k.waiting, nil
	}
	return due, err
}

func (k *keeper) saveSegment(i int, buffer []uint64) error {
	return k.log.Append(worklog.Record{Window: firstSegmentRecord + i, Data: mem.Cast[byte](k.codec.encode(buffer, k.segment(i)))})
}

// saveRest logs the segments that are missing, once all entries are in order.
func (k *keeper) saveRest(ctx context.Context, workers int) error {
	if ok, err := k.logging(ctx); !ok {
		return err
	}
	return k.eachSegment(ctx, workers, func(i int, buffer []uint64) error {
		if k.has(firstSegmentRecord + i) {
			return nil
		}
		return k.saveSegment(i, buffer)
	})
}

// restoreSegments fills in the entries that an earlier run logged. A segment may start or end inside a tie that
// this run has put in another order. That does no harm, as the entries of such a tie write the same symbols.
func (k *keeper) restoreSegments(ctx context.Context, workers int) error {
	if k.log == nil {
		return nil
	}
	return k.eachSegment(ctx, workers, func(i int, buffer []uint64) error {
		if !k.earlier[i] {
			return nil
		}
		record := firstSegmentRecord + i
		if err := k.log.Read(record, mem.Cast[byte](buffer)[:k.log.Size(record)]); err != nil {
			return err
		}
		k.codec.decode(k.segment(i), buffer)
		return nil
	})
}

func (k *keeper) eachSegment(ctx context.Context, workers int, visit func(i int, buffer []uint64) error) error {
	buffers := make([][]uint64, workers)
	return par.For(ctx, workers, len(k.earlier), func(worker, i int) error {
		if buffers[worker] == nil {
			buffers[worker] = make([]uint64, k.segmentLen)
		}
		return visit(i, buffers[worker])
	})
}
