package letters

import (
	"slices"

	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/store"
)

const (
	// blockSteps keeps the block of a walk in the second-level cache.
	blockSteps   = 64
	readerMemory = 256 << 10
	// openEnd is in place of the row at which a lane has to end, if it stops short of an anchor.
	openEnd = 1<<64 - 1
)

// reader does the tasks of one goroutine. On damage it panics as package frame describes.
type reader struct {
	codes  []byte
	parts  []Part
	lanes  []walk.Lane // placed in codes
	sorted []walk.Lane
	ends   []uint64 // by the ID of a lane
	walker *walk.Walker
}

// read fills the parts. The speller may be nil.
func (r *reader) read(x *store.Index, speller *ladder.Speller, t task) {
	r.layOut(x, t)
	r.sorted = walk.LongestFirst(r.sorted, r.lanes) // so that the lanes of a batch end together
	for lanes := range slices.Chunk(r.sorted, walk.Lanes) {
		if speller != nil {
			speller.Read(r.codes, lanes)
		} else {
			r.walk(x, lanes)
		}
	}
	r.parts = r.parts[:0]
	rest := r.codes
	for _, c := range t {
		length := c.to - c.start
		codes := rest[c.from-c.start : length : length]
		if c.reverse {
			alphabet.ReverseComplement(codes)
		}
		r.parts, rest = append(r.parts, Part{c.place, c.record, c.offset, c.last, codes}), rest[length:]
	}
}

// layOut gives each piece of a task a lane, and room in codes.
func (r *reader) layOut(x *store.Index, t task) {
	r.lanes, r.ends = r.lanes[:0], r.ends[:0]
	var size uint64
	for _, c := range t {
		for position := c.start; position < c.to; {
			p := x.CSA.Text.Holding(position)
			x.CSA.File.Require(p.Start == position && p.Len > 0, walk.Astray)
			if position > c.start {
				r.ends[len(r.ends)-1] = p.Row
			}
			length, end := min(p.Len, c.to-position), uint64(openEnd)
			if p.Last && length == p.Len {
				end = p.Sequence
			}
			r.lanes, r.ends = append(r.lanes, walk.Lane{Start: size, Len: length, Row: p.Row, ID: len(r.lanes)}), append(r.ends, end)
			position, size = position+length, size+length
		}
	}
	if uint64(cap(r.codes)) < size {
		r.codes = make([]byte, min(2*size, taskLetters(x)))
	}
	r.codes = r.codes[:size]
}

// walk reads up to walk.Lanes lanes by Ψ.
func (r *reader) walk(x *store.Index, lanes []walk.Lane) {
	if r.walker == nil {
		r.walker = walk.New(x.CSA.BWT, blockSteps)
	}
	w := r.walker
	var markers uint64
	for w.Start(lanes); w.Next(0); {
		for lane := range lanes {
			if _, lo, hi := w.Stretch(lane); lo < hi {
				markers += w.Spell(lane, lo, r.codes[lo:hi])
			}
		}
	}
	for i, lane := range w.Lanes {
		end := r.ends[lane.ID]
		x.CSA.File.Require(markers == 0 && (end == openEnd || end == w.Ends[i]), walk.Astray)
	}
}

// letters counts those of the parts.
func (r *reader) letters() (count uint64) {
	for _, p := range r.parts {
		count += uint64(len(p.Letters))
	}
	return count
}
