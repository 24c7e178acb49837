package pfp

import (
	"context"
	"errors"
	"io"
	"slices"
	"unsafe"

	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/mem"
)

// recordVersion changes with the layout of a record, of any array in one, or with the triggers.
const recordVersion = 4

// A heading says what a record is of. The size of each section follows it, and then the sections.
type heading struct {
	fingerprint uint64 // of the input up to the end of its sequences
	size        size
	layout      uint64 // of the dictionaries, in a file that builds on the log of phrases
	note        int    // what it means depends on the file
}

// A section is an array of any type.
type section interface {
	// bytes returns the items in [lo, hi).
	bytes(lo, hi int) []byte
	// all returns all of them.
	all() []byte
	// extend appends items of so many bytes in all, and returns them to be filled.
	extend(bytes int64) ([]byte, error)
}

func (a *array[T]) bytes(lo, hi int) []byte { return mem.Cast[byte](a.items[lo:hi]) }

func (a *array[T]) all() []byte { return mem.Cast[byte](a.items) }

func (a *array[T]) extend(bytes int64) ([]byte, error) {
	var item T
	old := len(a.items)
	if err := a.resize(old + int(bytes)/int(unsafe.Sizeof(item))); err != nil {
		return nil, err
	}
	return a.bytes(old, len(a.items)), nil
}

// A recordWriter writes a record, perhaps in instalments.
type recordWriter struct {
	out           *worklog.Writer
	written, left int // bytes of the sections
}

func newRecordWriter(out *worklog.Writer, h heading, sections [][]byte) *recordWriter {
	w := &recordWriter{out: out}
	out.Put(mem.Cast[byte]([]heading{h}))
	for _, s := range sections {
		out.Put(mem.Cast[byte]([]int64{int64(len(s))}))
		w.left += len(s)
	}
	return w
}

// write adds at most so many further bytes of the sections, which may have moved. It ends the record once none is left.
func (w *recordWriter) write(ctx context.Context, sections [][]byte, most int) error {
	skipped := w.written
	for _, s := range sections {
		from := min(skipped, len(s))
		s, skipped = s[from:], skipped-from
		for part := range slices.Chunk(s[:min(len(s), most)], worklog.PutSize) {
			if err := ctx.Err(); err != nil {
				return err
			}
			w.out.Put(part)
			w.written, w.left, most = w.written+len(part), w.left-len(part), most-len(part)
		}
	}
	if w.left > 0 {
		return w.out.Flush()
	}
	return w.out.Finish()
}

// readRecord adds each section of a record to the array that into gives for it, unless accept refuses the record.
func readRecord(ctx context.Context, in io.Reader, accept func(heading) bool, into func(heading) []section) (h heading, accepted bool, err error) {
	headings := make([]heading, 1)
	if _, err := io.ReadFull(in, mem.Cast[byte](headings)); err != nil || !accept(headings[0]) {
		return h, false, err
	}
	arrays := into(headings[0])
	sizes := make([]int64, len(arrays))
	if _, err := io.ReadFull(in, mem.Cast[byte](sizes)); err != nil {
		return h, false, err
	}
	for i, a := range arrays {
		room, err := a.extend(sizes[i])
		if err != nil {
			return h, false, err
		}
		for part := range slices.Chunk(room, 64*worklog.PutSize) {
			_, err := io.ReadFull(in, part)
			if err := errors.Join(err, ctx.Err()); err != nil {
				return h, false, err
			}
		}
	}
	return headings[0], true, nil
}
