package ingest

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/input/seqio"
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

// The log is a list of pages. Each has a kind, a size and a checksum, and then records or a bookmark.
// It is never synced: what a crash takes of it is read again.
const (
	recordsPage = iota + 1
	bookmarkPage

	pageHeadSize = 1 + 4 + 8
	// fullPage is the size at which a page of records is written.
	fullPage = 256 << 10
	// endOfInput stands in place of a record, which starts with the length of its name plus one. The hash of the letters follows.
	endOfInput = 0
	logVersion = 2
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

	file    vfs.File // nil until there is something to write
	size    int64
	records []byte // not yet written
	input   int    // the one in hand
	last    int64  // the symbols before the last bookmark
}

func newLog(j Job, inputs []seqio.Input) *log {
	l := &log{LogOptions: j.Log}
	stamp := xxhash.Sum64String(fmt.Sprint(logVersion, l.Setting, j.BothStrands, j.First, j.AnchorShift))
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

func (l *log) begun() bool { return l.file != nil && l.active() }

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

func (l *log) writeIfFull() error {
	if len(l.records) < fullPage {
		return nil
	}
	return l.writeRecords()
}

func (l *log) writeRecords() error {
	records := l.records
	l.records = records[:0]
	return l.write(recordsPage, records)
}

func (l *log) addBookmark(from seqio.Bookmark, t tally) error {
	text, err := json.Marshal(bookmark{from, t, l.stamps[from.Input]})
	if err != nil {
		return err
	}
	l.last = t.Symbols
	if err := l.writeRecords(); err != nil {
		return err
	}
	return l.write(bookmarkPage, text)
}

func (l *log) write(kind byte, data []byte) (err error) {
	if l.file == nil {
		if l.file, err = l.FS.Open(l.Path, os.O_CREATE|os.O_TRUNC); err != nil {
			return err
		}
	}
	page := slices.Concat(pageHead(l.size, kind, data), data)
	_, err = l.file.WriteAt(page, l.size)
	l.size += int64(len(page))
	return err
}

func pageHead(offset int64, kind byte, data []byte) []byte {
	head := binary.LittleEndian.AppendUint32([]byte{kind}, uint32(len(data)))
	return binary.LittleEndian.AppendUint64(head, xxhash.Sum64(data)+uint64(offset)+uint64(kind))
}

// page is a sound one of an earlier run.
type page struct {
	kind byte
	data []byte
	end  int64 // in the file
}

// next returns the page after p in its memory, or false if that is cut off or damaged.
func (p page) next(file vfs.File) (page, bool) {
	const largest = 64 << 20
	head := make([]byte, pageHeadSize)
	if _, err := file.ReadAt(head, p.end); err != nil {
		return p, false
	}
	size := int(binary.LittleEndian.Uint32(head[1:]))
	if size > largest {
		return p, false
	}
	next := page{head[0], slices.Grow(p.data[:0], size)[:size], p.end + pageHeadSize + int64(size)}
	_, err := file.ReadAt(next.data, p.end+pageHeadSize)
	return next, err == nil && bytes.Equal(head, pageHead(p.end, next.kind, next.data))
}

func (l *log) close() error {
	if l.file == nil {
		return nil
	}
	return l.file.Close()
}
