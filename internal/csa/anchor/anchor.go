// Package anchor stores where the sequences lie in the text, and their anchors.
//
// An anchor is the row of a suffix whose offset in its sequence is a multiple of a fixed
// spacing. Anchors cut the text into pieces that can be walked independently, and since
// they do not depend on the other sequences a merge only has to renumber their rows.
package anchor

import (
	"iter"
	"math/bits"
	"slices"
	"sort"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/disk/frame"
)

// Sections is how many sections of a file a Table takes.
const Sections = 3

// Count returns the number of pieces in a sequence of that length.
func Count(length int64, anchorShift uint) uint64 { return uint64(length)>>anchorShift + 1 }

// Write writes the table of a text of n symbols.
func Write(out *frame.Writer, n uint64, anchorShift uint, lengths []int64, anchors []uint64) {
	width := uint(bits.Len64(n))
	var words []uint64
	pack := func(values []uint64) {
		words = succinct.AppendPacked(words[:0], values, width)
		out.Write(words)
	}
	const group = 4096 // values that fill whole words
	sums := func(size func(length int64) uint64) {
		out.Section()
		values := make([]uint64, 1, group)
		for _, length := range lengths {
			next := values[len(values)-1] + size(length)
			if len(values) == group {
				pack(values)
				values = values[:0]
			}
			values = append(values, next)
		}
		pack(values)
	}
	sums(func(length int64) uint64 { return uint64(length) + 1 })
	sums(func(length int64) uint64 { return Count(length, anchorShift) })
	out.Section()
	for values := range slices.Chunk(anchors, group) {
		pack(values)
	}
}

// Table is the mapped table. On damage its methods panic as package frame describes.
type Table struct {
	file                    *frame.File
	starts, firsts, anchors frame.Section
	width, shift            uint
	n, sequences, pieces    uint64
}

// Open views the Sections sections of a file from section first on.
func Open(file *frame.File, first int, n, sequences uint64, anchorShift uint) *Table {
	t := &Table{
		file: file, starts: file.Section(first), firsts: file.Section(first + 1), anchors: file.Section(first + 2),
		width: uint(bits.Len64(n)), shift: anchorShift, n: n, sequences: sequences,
	}
	t.pieces = t.at(&t.firsts, sequences)
	file.Require(t.Start(0) == 0 && t.Start(sequences) == n && t.pieces >= max(sequences, n>>anchorShift) && t.pieces <= n &&
		t.anchors.Len() == succinct.PackedWords(t.pieces, t.width), "its sequence table does not match its size")
	return t
}

func (t *Table) at(s *frame.Section, i uint64) uint64 {
	s.Words(i*uint64(t.width)/64, succinct.PackedWords(i+1, t.width))
	return succinct.Packed{Words: s.Unchecked, Width: t.width}.At(i)
}

// last returns the last sequence whose entry in s is at most value.
func (t *Table) last(s *frame.Section, value uint64) uint64 {
	return uint64(sort.Search(int(t.sequences)-1, func(i int) bool { return t.at(s, uint64(i)+1) > value }))
}

// Start returns the text position of a sequence, or n for the one past the last.
func (t *Table) Start(sequence uint64) uint64 { return t.at(&t.starts, sequence) }

// Length returns the length of a sequence, without its marker.
func (t *Table) Length(sequence uint64) uint64 {
	start, end := t.Start(sequence), t.Start(sequence+1)
	t.file.Require(start < end && end <= t.n, "its sequences overlap")
	return end - start - 1
}

// Sequence returns the sequence that holds a text position.
func (t *Table) Sequence(position uint64) uint64 { return t.last(&t.starts, position) }

// After returns Ψ of a marker's row: the row where the next sequence starts, or the first.
func (t *Table) After(marker uint64) uint64 { return t.Row(t.at(&t.firsts, (marker+1)%t.sequences)) }

// Len returns the number of pieces.
func (t *Table) Len() uint64 { return t.pieces }

// Row returns the anchor of piece k.
func (t *Table) Row(k uint64) uint64 { return t.at(&t.anchors, k) }

// Piece is the text from an anchor to the next, or to the marker.
type Piece struct {
	Sequence uint64
	Start    uint64 // in the text
	Len      uint64 // without the marker, so it may be 0
	Row      uint64
	First    bool // of its sequence
	Last     bool // the marker follows
}

// Piece returns piece k.
func (t *Table) Piece(k uint64) Piece {
	sequence := t.last(&t.firsts, k)
	return t.piece(sequence, k-t.at(&t.firsts, sequence))
}

// Starts yields the number and the text position of each piece. As a method it would be public, through csafile.CSA.
func Starts(t *Table) iter.Seq2[uint64, uint64] {
	return func(yield func(piece, start uint64) bool) {
		var piece uint64
		for sequence := range t.sequences {
			start, length := t.Start(sequence), t.Length(sequence)
			t.file.Require(piece == t.at(&t.firsts, sequence), "its anchors do not match its sequences")
			for offset := uint64(0); offset <= length; offset += 1 << t.shift {
				if !yield(piece, start+offset) {
					return
				}
				piece++
			}
		}
	}
}

// Holding returns the piece that holds a text position, or whose marker is there.
func (t *Table) Holding(position uint64) Piece {
	sequence := t.Sequence(position)
	return t.piece(sequence, (position-t.Start(sequence))>>t.shift)
}

func (t *Table) piece(sequence, i uint64) Piece {
	length := t.Length(sequence)
	t.file.Require(i <= length>>t.shift, "its anchors do not match its sequences")
	p := cut(sequence, t.Start(sequence), length, i, t.shift)
	p.Row = t.Row(t.at(&t.firsts, sequence) + i)
	return p
}

// cut returns the i-th piece of a sequence, without its row.
func cut(sequence, start, length, i uint64, shift uint) Piece {
	return Piece{Sequence: sequence, Start: start + i<<shift, Len: min(length-i<<shift, 1<<shift), First: i == 0, Last: i == length>>shift}
}
