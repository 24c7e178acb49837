// Package names stores the name of each input record, in a table of fixed-size groups.
//
// A group is the end offset of each of its names, as 32-bit numbers padded to a whole
// word, and then the names' bytes, padded likewise.
package names

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
)

const (
	kind      = "names"
	groupSize = 64
	// pieceBytes is how much of a long group is written at a time.
	pieceBytes = 64 << 10
	// numbered stands for the record's number, which a merge changes. No name holds a line end.
	numbered = "\n"
)

// Writer streams names to a file. The caller defers Abort.
type Writer struct {
	out   *frame.TableWriter
	count uint64
	ends  []uint32
	bytes []byte // of the group, after those that are spilled
	words []uint64

	// The ends of a group precede its names, so long ones wait in a scratch file.
	work    job.Env
	scratch vfs.File
	spilled int64 // bytes, in whole pieces
}

// Create starts a file that appears at path on Commit.
func Create(fs vfs.FS, path string) (*Writer, error) {
	out, err := frame.CreateTable(fs, path, kind)
	if err != nil {
		return nil, err
	}
	return &Writer{out: out, work: job.Env{FS: fs, Dir: filepath.Dir(path)}}, nil
}

// Add appends the next record's name.
func (w *Writer) Add(name []byte) error {
	w.bytes = append(w.bytes, name...)
	w.ends = append(w.ends, uint32(w.spilled)+uint32(len(w.bytes)))
	w.count++
	if len(w.ends) == groupSize {
		return w.flush()
	}
	return w.spill()
}

// spill moves the whole pieces of the group's bytes to the scratch file.
func (w *Writer) spill() (err error) {
	whole := len(w.bytes) / pieceBytes * pieceBytes
	if whole == 0 {
		return nil
	}
	if w.scratch == nil {
		if w.scratch, err = w.work.Scratch(); err != nil {
			return err
		}
	}
	_, err = w.scratch.WriteAt(w.bytes[:whole], w.spilled)
	w.spilled += int64(whole)
	w.bytes = append(w.bytes[:0], w.bytes[whole:]...)
	return err
}

// AddNumbered appends a record that is named by its number, counted from 1.
func (w *Writer) AddNumbered() error { return w.Add([]byte(numbered)) }

// AddAll appends the records of a list.
func (w *Writer) AddAll(ctx context.Context, l *List) error {
	return l.each(ctx, func(record uint64) error { return w.Add(l.Stored(record)) })
}

func (w *Writer) flush() error {
	w.write(mem.Cast[byte](w.ends))
	for at := int64(0); at < w.spilled; at += pieceBytes {
		piece := w.blank(pieceBytes)
		if _, err := w.scratch.ReadAt(mem.Cast[byte](piece), at); err != nil {
			return err
		}
		w.out.Write(piece)
	}
	for piece := range slices.Chunk(w.bytes, pieceBytes) {
		w.write(piece)
	}
	w.ends, w.bytes, w.spilled = w.ends[:0], w.bytes[:0], 0
	return w.out.EndWindow()
}

// write pads some bytes to whole words.
func (w *Writer) write(bytes []byte) {
	words := w.blank(len(bytes))
	copy(mem.Cast[byte](words), bytes)
	w.out.Write(words)
}

// blank returns zero words with room for that many bytes.
func (w *Writer) blank(bytes int) []uint64 {
	w.words = append(w.words[:0], make([]uint64, (bytes+7)/8)...)
	return w.words
}

// Commit finishes the file durably.
func (w *Writer) Commit() error {
	if len(w.ends) > 0 {
		if err := w.flush(); err != nil {
			return err
		}
	}
	w.closeScratch()
	return w.out.Commit(w.count)
}

// Abort removes the file unless it was committed.
func (w *Writer) Abort() {
	w.closeScratch()
	w.out.Abort()
}

func (w *Writer) closeScratch() {
	if w.scratch != nil {
		_ = w.scratch.Close() // nothing in it is wanted any more
		w.scratch = nil
	}
}

// List is a mapped file of names.
type List struct {
	Table *frame.Table
	Len   uint64
}

// Open maps a file of names. The caller closes its Table.
func Open(path string) (*List, error) {
	table, err := frame.OpenTable(path, kind, 1)
	if err != nil {
		return nil, err
	}
	l := &List{table, table.Params[0]}
	if l.Len == 0 || (l.Len-1)/groupSize+1 != uint64(table.Len()) {
		return nil, errors.Join(&frame.Error{Path: path, Reason: "it does not hold as many names as it says"}, table.Close())
	}
	return l, nil
}

// Name returns a record's name, which may be in the mapping. On damage it panics as package frame describes.
func (l *List) Name(record uint64) []byte { return l.NameAfter(0, record) }

// NameAfter returns the name that a record has if the list follows so many others.
func (l *List) NameAfter(others, record uint64) []byte {
	name := l.Stored(record)
	if string(name) == numbered {
		return strconv.AppendUint(nil, others+record+1, 10)
	}
	return name
}

// each visits the records in order, and keeps little of the file resident.
func (l *List) each(ctx context.Context, visit func(record uint64) error) (err error) {
	defer l.Table.Recover(&err, frame.Enter())
	defer l.Table.Evict()
	chore := job.StartChore(ctx, "names", l.Table.Size())
	defer chore.Finish()
	read := 0
	for record := range l.Len {
		if err := visit(record); err != nil {
			return err
		}
		read += len(l.Stored(record)) + 4
		if read >= 1<<20 {
			chore.Advance(int64(read))
			read = 0
			if ctx.Err() != nil {
				return ctx.Err()
			}
			l.Table.Evict()
		}
	}
	return nil
}

// Stored returns what Writer.Add takes to copy a name, so that a record that is named by its number stays so.
// It reads no more of the group than it must, as that may be 64 MiB long.
func (l *List) Stored(record uint64) []byte {
	group, i := int(record/groupSize), record%groupSize
	head := (min(groupSize, l.Len-(record-i)) + 1) / 2
	ends := mem.Cast[uint32](frame.WindowPart(l.Table, group, 0, head))
	start, end := uint64(0), uint64(ends[i])
	if i > 0 {
		start = uint64(ends[i-1])
	}
	name := mem.Cast[byte](frame.WindowPart(l.Table, group, head+start/8, head+(end+7)/8))
	stop := end - start/8*8
	return name[start%8 : stop : stop]
}

// Allowance returns how much of a file of names a process keeps resident within its budget.
func Allowance(fileSize, budget int64) int64 {
	// One name may lie in two huge pages, and its end, the start of its group and its checksum in one each.
	const share, least = 16, 5 * mem.HugePage
	return min(fileSize, max(budget/share, least))
}
