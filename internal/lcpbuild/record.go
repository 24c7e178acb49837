package lcpbuild

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
)

// layout describes the log's record of a text window:
//
//	8 bytes   the sum of its minimal values
//	a row     of its last position
//	rows      of its positions that are multiples of period
//	entries   the minimal values, less most that are not strictly minimal
//	8 bytes   of padding, so that a row is always read as a word
//
// An entry is two varints and a row. The varints are the growth of the position i and of
// i + PLCP[i], the end of its match, both from the window's start. The record's note is
// the end of the first match, or open.
type layout struct {
	geometry job.Geometry
	n        uint64
	windows  int
	period   uint64 // 0 if no kind needs rows
	rowBytes int
	// leastWithRow is the least value whose entry has a row. If it is not 0, it is the cap of a lines.Table, which has the others.
	leastWithRow uint64
}

// open is the note of a window without a minimal value: the next window decides it all.
const open uint64 = math.MaxUint64

func newLayout(csa *csafile.CSA, o Options) (layout, error) {
	l := layout{geometry: csa.Geometry, n: csa.Symbols, windows: csa.Geometry.Windows(csa.Symbols)}
	switch {
	case o.has(store.DAC):
		l.period = 1
	case o.has(store.Sampled):
		l.period = o.Rate + 1
	}
	if l.period > 0 {
		l.rowBytes = (bits.Len64(l.n) + 7) / 8
	}
	return l, o.check()
}

func (l layout) key(csa *csafile.CSA) worklog.Key {
	const lcpScan = 1 << 63 // tells it from a log of SA samples
	return worklog.Key{csa.File.ID, uint64(l.windows), lcpScan | l.leastWithRow<<56 | l.period}
}

func (l layout) window(w int) (lo, hi uint64) { return l.geometry.Window(w, l.n) }

// gridBefore returns how many positions below this one have their row recorded.
func (l layout) gridBefore(position uint64) uint64 {
	if l.period == 0 {
		return 0
	}
	return (position + l.period - 1) / l.period
}

// maxRecord bounds the size of a record. A varint has an extra byte only for growth of
// 128 or more, which can happen to the end of a match anywhere, but then repeats.
func (l layout) maxRecord() int {
	size := min(uint64(1)<<l.geometry.WindowShift, l.n)
	return 256 + int(l.gridBefore(size)+2)*l.rowBytes + int(size)*(l.rowBytes+3)
}

// entries is a record up to some entry.
type entries struct {
	data          []byte
	position, end uint64 // of the last entry, or the start of the window
}

// add appends an entry without its row.
func (e *entries) add(position, end uint64) {
	e.data = binary.AppendUvarint(e.data, position-e.position)
	e.data = binary.AppendUvarint(e.data, end-e.end)
	e.position, e.end = position, end
}

// record finishes that of a window.
func (e *entries) record(window int, note, sum uint64) worklog.Record {
	binary.LittleEndian.PutUint64(e.data, sum)
	return worklog.Record{Number: window, Note: note, Data: binary.LittleEndian.AppendUint64(e.data, 0)}
}

func (l layout) appendRow(dst []byte, row uint64) []byte {
	return binary.LittleEndian.AppendUint64(dst, row)[:len(dst)+l.rowBytes]
}

func (l layout) row(data []byte) uint64 {
	return lowBytes(binary.LittleEndian.Uint64(data), l.rowBytes)
}

// lowBytes keeps the n lowest bytes of a word, for n below 8.
func lowBytes(word uint64, n int) uint64 { return word & (1<<(8*uint(n)%64) - 1) }

// uvarint reads the number at data[at] and returns where the next thing starts.
func uvarint(data []byte, at int) (value uint64, next int) {
	for shift := uint(0); ; shift += 7 {
		b := data[at]
		value, at = value|uint64(b&0x7f)<<(shift&63), at+1
		if b < 0x80 {
			return value, at
		}
	}
}
