package walk

import (
	"encoding/binary"
	"math/bits"

	"github.com/slcp/slcp/internal/codec/residue"
	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
)

// Astray is the reason of a CSA whose walk misses an anchor or a marker.
const Astray = "Ψ does not lead through its anchors and markers"

// Block is the latest steps of a walk in either direction. Its lanes are numbered in its own order.
type Block interface {
	// Stretch returns the ID of a lane, and the positions [lo, hi) that it has newly covered.
	Stretch(lane int) (id int, lo, hi uint64)
	// Spell fills codes for the positions of a stretch from one on. It counts the markers, whose codes mean nothing.
	Spell(lane int, from uint64, codes []byte) (markers uint64)
	// RowAt returns the row at a position of a stretch, or at its end.
	RowAt(lane int, position uint64) uint64
}

// Transcript takes down what a walk of whole text windows spells, for the proof.
// It fails unless the walk meets every anchor and marker in its place.
type Transcript struct {
	file     *frame.File
	text     *anchor.Table
	geometry job.Geometry

	lo, hi  uint64
	lanes   []Lane              // by ID, cut to the range
	pieces  [Lanes]anchor.Piece // the latest of each lane
	codes   []byte              // from lo on, with 0 for a marker
	markers []residue.Value     // what they add to each window
	missing uint64              // positions of the range that are still to come
}

// NewTranscript returns one for up to so many positions, which take a byte each. It is to be closed even after an error.
func NewTranscript(file *frame.File, text *anchor.Table, g job.Geometry, positions uint64) (t *Transcript, err error) {
	t = &Transcript{file: file, text: text, geometry: g, markers: make([]residue.Value, g.Windows(positions))}
	t.codes, err = mem.Alloc[byte](int(positions))
	return t, err
}

// Close frees the Transcript, which may be nil.
func (t *Transcript) Close() {
	if t != nil {
		mem.Free(t.codes)
	}
}

// Begin starts the windows of the text [lo, hi), which Split has covered with lanes.
func (t *Transcript) Begin(lanes []Lane, lo, hi uint64) {
	t.lo, t.hi, t.missing, t.lanes = lo, hi, hi-lo, t.lanes[:0]
	for _, lane := range lanes {
		start := max(lane.Start, lo)
		t.lanes = append(t.lanes, Lane{Start: start, Len: lane.Start + lane.Len - start})
	}
	clear(t.markers)
}

// Take takes down a block.
func (t *Transcript) Take(b Block) {
	for lane := range t.lanes {
		id, lo, hi := b.Stretch(lane)
		own := &t.lanes[id]
		if lo, hi = max(lo, own.Start), min(hi, own.Start+own.Len); lo >= hi {
			continue
		}
		markers := b.Spell(lane, lo, t.codes[lo-t.lo:hi-t.lo])
		if p := &t.pieces[id]; lo <= p.Start || hi >= p.Start+p.Len {
			markers -= t.checkEdges(b, lane, p, lo, hi)
		}
		t.file.Require(markers == 0, Astray)
		t.missing -= hi - lo
	}
}

// checkEdges checks the rows at which pieces start and end in a stretch, and counts its markers.
// p is the lane's latest piece.
func (t *Transcript) checkEdges(b Block, lane int, p *anchor.Piece, lo, hi uint64) (markers uint64) {
	for position := lo; position < hi; {
		if position < p.Start || position >= p.Start+p.Len {
			*p = t.text.Holding(position)
		}
		t.file.Require(position != p.Start || b.RowAt(lane, position) == p.Row, Astray)
		position = p.Start + p.Len
		switch {
		case position < hi && p.Last:
			t.file.Require(b.RowAt(lane, position) == p.Sequence, Astray)
			t.putMarker(position)
			position, markers = position+1, markers+1
		case position == hi && !p.Last: // the next stretch may be another lane's
			t.file.Require(b.RowAt(lane, position) == t.text.Holding(position).Row, Astray)
		}
	}
	return markers
}

func (t *Transcript) putMarker(position uint64) {
	_, end := t.geometry.Window(int(position>>t.geometry.WindowShift), t.hi)
	sum := &t.markers[(position-t.lo)>>t.geometry.WindowShift]
	*sum = sum.Plus(residue.MarkerDigit.Shifted(end - 1 - position))
	t.codes[position-t.lo] = 0
}

// Value returns that of the residue of a window, after the walk.
func (t *Transcript) Value(window int) residue.Value {
	t.file.Require(t.missing == 0, Astray)
	lo, hi := t.geometry.Window(window, t.hi)
	return residue.Of(t.codes[lo-t.lo : hi-t.lo]).Value.Plus(t.markers[(lo-t.lo)>>t.geometry.WindowShift])
}

// Stretch is that of a Block.
func (w *Walker) Stretch(lane int) (id int, lo, hi uint64) {
	l := &w.Lanes[lane]
	return l.ID, l.Start + w.fresh, l.Start + min(w.To, l.Len)
}

// Spell is that of a Block.
func (w *Walker) Spell(lane int, from uint64, codes []byte) (markers uint64) {
	cell := w.cell(lane, from)
	for ; len(codes) >= 8; codes, cell = codes[8:], cell+8*Stride {
		// A word takes four symbols, each under a top bit. Taking one off each then clears that bit only for a marker.
		const each, top, low = 0x0001000100010001, 0x8000800080008000, 0x00ff00ff00ff00ff
		s := (*[7*Stride + 1]uint16)(w.Symbols[cell:])
		even := (uint64(s[0]) | uint64(s[2*Stride])<<16 | uint64(s[4*Stride])<<32 | uint64(s[6*Stride])<<48 | top) - each
		odd := (uint64(s[Stride]) | uint64(s[3*Stride])<<16 | uint64(s[5*Stride])<<32 | uint64(s[7*Stride])<<48 | top) - each
		binary.LittleEndian.PutUint64(codes, even&low|odd&low<<8)
		markers += uint64(bits.OnesCount64(^even&top | ^odd&top>>1))
	}
	for i := range codes {
		code := uint64(w.Symbols[cell+i*Stride]) - 1
		codes[i], markers = byte(code), markers+code>>63
	}
	return markers
}

// RowAt is that of a Block.
func (w *Walker) RowAt(lane int, position uint64) uint64 { return w.Rows[w.cell(lane, position)] }

func (w *Walker) cell(lane int, position uint64) int {
	return int(position-w.Lanes[lane].Start-w.From)*Stride + lane
}
