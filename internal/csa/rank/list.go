package rank

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"sort"
	"strings"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// A list tells where the rows of a second CSA go when it is merged into a first. Its parameters are
// the IDs of the two. It is a table of stretches, and then one window with the first merged row of each.
const listKind = "merge-list"

// The words of a stretch. The steps from each merged row to the next are varints, ended by zeros.
const (
	stretchRow    = iota // in the second CSA
	stretchMerged        // where that row goes
	stretchSteps
)

// oneByte is the least step that takes more.
const oneByte = 0x80

// ListPath returns where the merge into the file at result looks for a list.
func ListPath(result string) string { return strings.TrimSuffix(result, ".ckpt") + "-list.ckpt" }

// Stretch is the ranks of some consecutive rows, encoded.
type Stretch []byte

// Encode returns the stretch from a row on, in the memory of s. There is at least one rank.
func (s Stretch) Encode(row uint64, ranks []uint64) Stretch {
	s = binary.LittleEndian.AppendUint64(s[:0], row)
	s = binary.LittleEndian.AppendUint64(s, row+ranks[0])
	last := ranks[0]
	for _, rank := range ranks[1:] {
		if step := rank - last + 1; step < oneByte {
			s = append(s, byte(step))
		} else {
			s = binary.AppendUvarint(s, step)
		}
		last = rank
	}
	return append(s, make([]byte, 8-len(s)%8)...)
}

// ListWriter writes a list.
type ListWriter struct {
	table  *frame.TableWriter
	firsts []uint64
}

// CreateList starts a list. The caller defers Abort.
func CreateList(fs vfs.FS, path string) (*ListWriter, error) {
	table, err := frame.CreateTable(fs, path, listKind)
	if err != nil {
		return nil, err
	}
	return &ListWriter{table: table}, nil
}

// Append takes the next stretch.
func (w *ListWriter) Append(s Stretch) error {
	words := mem.Cast[uint64](s)
	w.firsts = append(w.firsts, words[stretchMerged])
	return w.table.Append(words)
}

// Commit makes the list durable, given the IDs of the two CSAs.
func (w *ListWriter) Commit(first, second uint64) error {
	if err := w.table.Append(w.firsts); err != nil {
		return err
	}
	return w.table.Commit(first, second)
}

// Abort removes a list that has not been committed.
func (w *ListWriter) Abort() { w.table.Abort() }

// List is a mapped list. It stays out of resident memory.
type List struct {
	table  *frame.Table
	firsts []uint64
}

// OpenList fails unless the file is a sound list for the CSAs with these IDs.
func OpenList(ctx context.Context, path string, first, second uint64, threads int) (*List, error) {
	table, err := frame.OpenTable(path, listKind, 2)
	if err != nil {
		return nil, err
	}
	if table.Params[0] != first || table.Params[1] != second {
		return nil, errors.Join(errors.New(path+" is for another merge"), table.Close())
	}
	if err := table.Verify(ctx, threads, true); err != nil {
		return nil, errors.Join(err, table.Close())
	}
	return &List{table, table.Window(table.Len() - 1)}, nil
}

// Close unmaps the file.
func (l *List) Close() { _ = l.table.Close() } // only read

// AppendWithin appends the merged rows in [lo, hi), less lo, and counts those before lo.
func (l *List) AppendWithin(dst []uint32, lo, hi uint64) (_ []uint32, before uint64) {
	defer l.table.Evict()
	first := max(sort.Search(len(l.firsts), func(i int) bool { return l.firsts[i] > lo })-1, 0)
	before = l.table.Window(first)[stretchRow]
	for i := first; i < len(l.firsts) && l.firsts[i] < hi; i++ {
		steps := mem.Cast[byte](l.table.Window(i)[stretchSteps:])
		for merged, at := l.firsts[i], 0; merged < hi; {
			if merged >= lo && merged+8*oneByte <= hi && at+8 <= len(steps) && allShort(binary.LittleEndian.Uint64(steps[at:])) {
				dst, merged = appendEight(dst, merged, lo, [8]byte(steps[at:]))
				at += 8
				continue
			}
			if merged < lo {
				before++
			} else {
				dst = append(dst, uint32(merged-lo))
			}
			step, size := uint64(steps[at]), 1
			if step >= oneByte {
				step, size = binary.Uvarint(steps[at:])
			}
			if step == 0 {
				break
			}
			merged, at = merged+step, at+size
		}
	}
	return dst, before
}

// allShort reports whether eight steps take a byte each, and none ends the stretch.
func allShort(steps uint64) bool {
	const everyByte = 0x0101010101010101
	return (steps|(steps-everyByte))&(oneByte*everyByte) == 0
}

// appendEight appends a merged row and the next seven, less lo, and returns the one that follows.
func appendEight(dst []uint32, merged, lo uint64, steps [8]byte) ([]uint32, uint64) {
	dst = slices.Grow(dst, len(steps))[:len(dst)+len(steps)]
	rows, row := (*[8]uint32)(dst[len(dst)-len(steps):]), uint32(merged-lo)
	for i, step := range steps {
		rows[i] = row
		row += uint32(step)
	}
	return dst, lo + uint64(row)
}
