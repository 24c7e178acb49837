package ingest

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// LogOptions says where a job logs its records, and which it may pass over. The zero value does neither.
type LogOptions struct {
	FS   vfs.FS
	Path string
	// Setting is a hash of the options of the Reader.
	Setting uint64
	// Spacing is how many symbols lie between two bookmarks.
	Spacing int64
	// Done counts the first sequences, whose text will not be read. If some is after all,
	// the spool gives a *spool.PassedError.
	Done uint64
}

// The log is a worklog.Series of pages, whose notes are their kinds. It is never synced: what a crash takes of it is read again.
const (
	recordsPage = iota + 1
	bookmarkPage

	// fullPage is the size at which a page of records is written.
	fullPage = 256 << 10
	// endOfInput stands in place of a record, which starts with the length of its name plus one. The hash of the letters follows.
	endOfInput = 0
	logVersion = 3
)

// bookmark is where reading can go on after the records before it in the log.
type bookmark struct {
	From  seqio.Bookmark
	Tally tally
	Stamp uint64 // of the options, and of the inputs up to the one that it is in
}

// log is the one that a job writes.
type log struct {
	LogOptions
	// stamps has one for each input, up to the first that might change unnoticed or is a tar archive.
	// If there is no such input, the last is repeated for the end.
	stamps []uint64

	pages   *worklog.Series // nil until there is something to write
	records []byte          // not yet written
	input   int             // the one in hand
	last    int64           // the symbols before the last bookmark
}

func newLog(j Job, inputs []seqio.Input) *log {
	l := &log{LogOptions: j.Log}
	stamp := xxhash.Sum64String(fmt.Sprint(l.Setting, j.BothStrands, j.First, j.AnchorShift))
	for _, input := range inputs {
		if l.Path == "" || input.Stamp == "" || input.MayBeTar() {
			return l
		}
		stamp = xxhash.Sum64(fmt.Appendf(nil, "%d %q %q %q", stamp, input.Label(), input.Prefix, input.Stamp))
		l.stamps = append(l.stamps, stamp)
	}
	l.stamps = append(l.stamps, stamp)
	return l
}

// active reports whether a bookmark in the input in hand could be trusted.
func (l *log) active() bool { return l.input < len(l.stamps) }

func (l *log) begun() bool { return l.pages != nil && l.active() }

// due reports whether it is time for a bookmark.
func (l *log) due(symbols int64) bool { return symbols-l.last >= l.Spacing && l.active() }

func (l *log) addRecord(name []byte, length int64, fingerprints []uint64) {
	if !l.active() {
		return
	}
	l.records = binary.AppendUvarint(l.records, uint64(len(name))+1)
	l.records = append(l.records, name...)
	l.records = binary.AppendUvarint(l.records, uint64(length))
	for _, fingerprint := range fingerprints {
		l.records = binary.LittleEndian.AppendUint64(l.records, fingerprint)
	}
}

func (l *log) endInput(letters uint64) {
	if l.active() {
		l.records = binary.LittleEndian.AppendUint64(append(l.records, endOfInput), letters)
		l.input++
	}
}

func (l *log) writeIfFull(ctx context.Context) error {
	if len(l.records) < fullPage {
		return nil
	}
	return l.writeRecords(ctx)
}

func (l *log) writeRecords(ctx context.Context) error {
	records := l.records
	l.records = records[:0]
	return l.write(ctx, recordsPage, records)
}

func (l *log) addBookmark(ctx context.Context, from seqio.Bookmark, t tally) error {
	text, err := json.Marshal(bookmark{from, t, l.stamps[from.Input]})
	if err != nil {
		return err
	}
	l.last = t.Symbols
	if err := l.writeRecords(ctx); err != nil {
		return err
	}
	return l.write(ctx, bookmarkPage, text)
}

func (l *log) write(ctx context.Context, kind uint64, data []byte) error {
	if l.pages == nil {
		if err := l.open(ctx); err != nil {
			return err
		}
		if err := l.pages.Keep(0); err != nil {
			return err
		}
	}
	return l.pages.Append(kind, data)
}

func (l *log) open(ctx context.Context) (err error) {
	l.pages, err = worklog.OpenSeries(ctx, job.Env{FS: l.FS, Threads: 1}, l.Path, worklog.Key{logVersion})
	return err
}

func (l *log) close() error {
	if l.pages == nil {
		return nil
	}
	return l.pages.Close()
}
