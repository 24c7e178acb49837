package sais

import (
	"context"
	"sync"

	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sort/resume"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// logVersion changes with the meaning of any record.
const logVersion = 2

// The records of a log.
const (
	namingRecord = 0 // is empty, and says that ties proved too costly
	// Each level of the sort of the names has two: its reduced string, and its LMS suffixes in order.
	firstLevelRecord = 1
	loggedLevels     = 8
	// The sorted entries are cut into segments, and each has one (segments.go).
	firstSegmentRecord = firstLevelRecord + 2*loggedLevels
)

// An lmsLog holds the work of a sort once that has proved long, and takes up that of an earlier run.
// Without Checkpoints it does neither.
type lmsLog struct {
	keeper     *resume.Keeper
	input      resume.Prefix
	key        worklog.Key
	entries    []uint64
	segmentLen int
	codec      segmentCodec
	earlier    []bool // the segments that an earlier run logged

	mu       sync.Mutex
	records  *worklog.Log // nil until the sort is long
	unsorted []int        // the entries of each segment that are not yet in order
	waiting  []int        // the segments that are in order, and not logged
}

// newLog returns that of the entries, which is to be closed even after an error.
func newLog(ctx context.Context, at *resume.Checkpoints, fingerprint uint64, t *Text, entries []uint64) (*lmsLog, error) {
	l := &lmsLog{keeper: resume.NewKeeper(at, t.threads), entries: entries, segmentLen: t.segmentLen(), codec: newSegmentCodec(newLayout(t.Shape))}
	segments := (len(entries) + l.segmentLen - 1) / l.segmentLen
	l.earlier, l.unsorted = make([]bool, segments), make([]int, segments)
	for i := range l.unsorted {
		l.unsorted[i] = len(l.segment(i))
	}
	if at == nil {
		return l, nil
	}
	l.input = resume.Prefix{Sequences: t.Sequences, Symbols: t.Symbols, Fingerprint: fingerprint, Induced: true}
	l.key = worklog.Key{logVersion, fingerprint, uint64(t.Sequences), uint64(t.Sigma), uint64(t.anchorShift), uint64(segments)}
	if !worklog.Begun(at.Files.LMS, l.key) {
		return l, nil
	}
	err := l.open(ctx)
	for i := range l.earlier {
		l.earlier[i] = l.has(firstSegmentRecord + i)
	}
	return l, err
}

func (l *lmsLog) open(ctx context.Context) (err error) {
	l.codec.listShortChains()
	l.records, err = l.keeper.OpenLog(ctx, l.input, l.keeper.Files.LMS, l.key, firstSegmentRecord+len(l.earlier))
	return err
}

// close makes the log durable.
func (l *lmsLog) close() error {
	if l.records == nil {
		return nil
	}
	return l.records.Close()
}

func (l *lmsLog) has(record int) bool { return l.records != nil && l.records.Has(record) }

// logging reports whether the sort is long enough to have a log, which is then open.
func (l *lmsLog) logging(ctx context.Context) (bool, error) {
	if l.records == nil && l.keeper.Due() {
		if err := l.open(ctx); err != nil {
			return false, err
		}
	}
	return l.records != nil, nil
}

// save logs a record if much time has passed since the last. It is for one goroutine.
func (l *lmsLog) save(ctx context.Context, r worklog.Record) error {
	if !l.keeper.Due() {
		return nil
	}
	if _, err := l.logging(ctx); err != nil {
		return err
	}
	err := l.records.Append(r)
	l.keeper.Saved()
	return err
}

// restore fills dst from a record, if there is one of that size, and returns its note.
func (l *lmsLog) restore(record int, dst []byte) (note uint64, found bool, err error) {
	if !l.has(record) || l.records.Size(record) != len(dst) {
		return 0, false, nil
	}
	return l.records.Note(record), true, l.records.Read(record, dst)
}

// noteNaming spares a later run the try that has failed.
func (l *lmsLog) noteNaming(ctx context.Context) error {
	if ok, err := l.logging(ctx); !ok {
		return err
	}
	return l.records.Append(worklog.Record{Number: namingRecord})
}

func (l *lmsLog) segment(i int) []uint64 {
	return l.entries[i*l.segmentLen : min((i+1)*l.segmentLen, len(l.entries))]
}

// covers reports whether an earlier run logged all of the entries [lo, hi).
func (l *lmsLog) covers(lo, hi int) bool {
	for i := lo / l.segmentLen; i*l.segmentLen < hi; i++ {
		if !l.earlier[i] {
			return false
		}
	}
	return true
}

// sorted hears from any goroutine that the entries [lo, hi) are in order, and logs the segments that are complete.
// The buffer holds one.
func (l *lmsLog) sorted(ctx context.Context, lo, hi int, buffer []uint64) error {
	due, err := l.takeDue(ctx, lo, hi)
	for i := 0; i < len(due) && err == nil; i++ {
		err = l.saveSegment(due[i], buffer)
	}
	return err
}

func (l *lmsLog) takeDue(ctx context.Context, lo, hi int) (due []int, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for i := lo / l.segmentLen; i*l.segmentLen < hi; i++ {
		l.unsorted[i] -= min(hi, (i+1)*l.segmentLen) - max(lo, i*l.segmentLen)
		if l.unsorted[i] == 0 && !l.earlier[i] {
			l.waiting = append(l.waiting, i)
		}
	}
	ok, err := l.logging(ctx)
	if ok {
		due, l.waiting = l.waiting, nil
	}
	return due, err
}

func (l *lmsLog) saveSegment(i int, buffer []uint64) error {
	return l.records.Append(worklog.Record{Number: firstSegmentRecord + i, Data: mem.Cast[byte](l.codec.encode(buffer, l.segment(i)))})
}

// saveRest logs the segments that are missing, once all entries are in order.
func (l *lmsLog) saveRest(ctx context.Context, workers int) error {
	if ok, err := l.logging(ctx); !ok {
		return err
	}
	return l.eachSegment(ctx, workers, func(i int, buffer []uint64) error {
		if l.has(firstSegmentRecord + i) {
			return nil
		}
		return l.saveSegment(i, buffer)
	})
}

// restoreSegments fills in the entries that an earlier run logged. A segment may start or end inside a tie that
// this run has put in another order. That does no harm, as the entries of such a tie write the same symbols.
func (l *lmsLog) restoreSegments(ctx context.Context, workers int) error {
	if l.records == nil {
		return nil
	}
	return l.eachSegment(ctx, workers, func(i int, buffer []uint64) error {
		if !l.earlier[i] {
			return nil
		}
		record := firstSegmentRecord + i
		if err := l.records.Read(record, mem.Cast[byte](buffer)[:l.records.Size(record)]); err != nil {
			return err
		}
		l.codec.decode(l.segment(i), buffer)
		return nil
	})
}

func (l *lmsLog) eachSegment(ctx context.Context, workers int, visit func(i int, buffer []uint64) error) error {
	buffers := make([][]uint64, workers)
	return par.For(ctx, workers, len(l.earlier), func(worker, i int) error {
		if buffers[worker] == nil {
			buffers[worker] = make([]uint64, l.segmentLen)
		}
		return visit(i, buffers[worker])
	})
}
