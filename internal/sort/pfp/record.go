package pfp

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"unsafe"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// recordVersion changes with the layout of a record, of any array in one, or with the triggers.
const recordVersion = 3

// transferBytes is how much of a section is written or checked at a time.
const transferBytes = 1 << 20

// A heading says what a record is of.
type heading struct {
	version, sigma, anchorShift int
	fingerprint                 uint64 // of the input up to the end of its sequences
	size                        size
	layout                      uint64 // of the dictionaries, in a file that builds on the log of phrases
	note                        int    // what it means depends on the file
	sections                    int
}

// A record is some arrays in a file: a heading, the size of each section, the sections,
// and a checksum of all that.
type record struct {
	heading
	sizes      []int64
	start, end int64 // of the first section, and of the checksum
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
	file    vfs.File
	forSync bool // what is written is sent on its way to the disk meanwhile
	hash    *xxhash.Digest
	out     *bufio.Writer // joins the small sections into one write
	at      int64         // in the file
	written int           // bytes of the sections
	left    int           // likewise
}

func newRecordWriter(file vfs.File, at int64, h heading, sections [][]byte, forSync bool) *recordWriter {
	w := &recordWriter{file: file, forSync: forSync, hash: xxhash.New(), out: bufio.NewWriter(io.NewOffsetWriter(file, at)), at: at}
	h.sections = len(sections)
	w.put(mem.Cast[byte]([]heading{h}))
	for _, s := range sections {
		w.put(mem.Cast[byte]([]int64{int64(len(s))}))
		w.left += len(s)
	}
	return w
}

func (w *recordWriter) put(piece []byte) {
	_, _ = w.hash.Write(piece) // never fails
	_, _ = w.out.Write(piece)  // Flush has its error
	if w.forSync && len(piece) == transferBytes {
		vfs.StartSync(w.file, w.at, transferBytes)
	}
	w.at += int64(len(piece))
}

// write adds at most so many further bytes of the sections, which may have moved. It ends the record once none is left.
func (w *recordWriter) write(ctx context.Context, sections [][]byte, most int) error {
	skipped := w.written
	for _, s := range sections {
		from := min(skipped, len(s))
		s, skipped = s[from:], skipped-from
		for piece := range slices.Chunk(s[:min(len(s), most)], transferBytes) {
			if err := ctx.Err(); err != nil {
				return err
			}
			w.put(piece)
			w.written, w.left, most = w.written+len(piece), w.left-len(piece), most-len(piece)
		}
	}
	if w.left == 0 {
		w.put(mem.Cast[byte]([]uint64{w.hash.Sum64()}))
	}
	return w.out.Flush()
}

// findRecord returns the record at an offset, or nil if there is none that is sound and that accept takes.
func findRecord(ctx context.Context, file io.ReaderAt, at int64, accept func(heading) bool) (*record, error) {
	r, err := checkRecord(ctx, file, at, accept)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, nil
	}
	return r, err
}

func checkRecord(ctx context.Context, file io.ReaderAt, at int64, accept func(heading) bool) (*record, error) {
	const mostSections, mostBytes = 1 << 16, 1 << 46
	hash := xxhash.New()
	in := io.TeeReader(io.NewSectionReader(file, at, 1<<62), hash)
	headings := make([]heading, 1)
	if _, err := io.ReadFull(in, mem.Cast[byte](headings)); err != nil {
		return nil, err
	}
	r := &record{heading: headings[0]}
	if uint(r.sections) > mostSections || !accept(r.heading) {
		return nil, nil
	}
	r.sizes = make([]int64, r.sections)
	if _, err := io.ReadFull(in, mem.Cast[byte](r.sizes)); err != nil {
		return nil, err
	}
	r.start = at + int64(unsafe.Sizeof(r.heading)) + 8*int64(r.sections)
	r.end = r.start + 8
	buffer := make([]byte, transferBytes/8)
	for _, size := range r.sizes {
		if uint64(size) > mostBytes {
			return nil, nil
		}
		r.end += size
		for ; size > 0; size -= int64(len(buffer)) {
			_, err := io.ReadFull(in, buffer[:min(size, int64(len(buffer)))])
			if err := errors.Join(err, ctx.Err()); err != nil {
				return nil, err
			}
		}
	}
	want, sum := hash.Sum64(), make([]uint64, 1)
	if _, err := io.ReadFull(in, mem.Cast[byte](sum)); err != nil || sum[0] != want {
		return nil, err
	}
	return r, nil
}

// appendTo adds each section to its array.
func (r *record) appendTo(ctx context.Context, file io.ReaderAt, arrays []section) error {
	if len(arrays) != len(r.sizes) {
		return fmt.Errorf("a checkpoint of a parse has %d sections, and should have %d", len(r.sizes), len(arrays))
	}
	in := io.NewSectionReader(file, r.start, r.end-r.start)
	for i, a := range arrays {
		room, err := a.extend(r.sizes[i])
		if err != nil {
			return err
		}
		for piece := range slices.Chunk(room, 64*transferBytes) {
			_, err := io.ReadFull(in, piece)
			if err := errors.Join(err, ctx.Err()); err != nil {
				return err
			}
		}
	}
	return nil
}
