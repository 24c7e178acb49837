package seqio

import (
	"cmp"
	"context"
	"io"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/gunzip"
)

// blocksPerSave is how many are decoded between two saves of gzip's state, which copy its history.
const blocksPerSave = 32

// Bookmark is the start of a record, or the end of all inputs. ReadAll can go on from it without
// reading what precedes it, if the inputs and the options are the same.
type Bookmark struct {
	Input    int       // its number in the batch
	Entrance *Entrance // nil at the start of an input
	Line     int64
	Records  int64 // before it
	Counts   Counts
	Alphabet alphabet.Alphabet
}

// Entrance is the way to a byte in the text of a plain or gzip file, or to a record of a Stored.
type Entrance struct {
	Offset int64         // in the file
	Gzip   *gunzip.State // there, or nil for a plain file
	// So many decoded bytes are passed over, and then so many with LF for their line ends.
	Decoded, Text int64
	Record        int64 `json:",omitempty"` // how many of a Stored come before

	exists bool
}

// Bookmark returns that of the record which a Sink is to begin. Only the first record of an input
// has one, and those of FASTA and FASTQ in plain and gzip files, and those of an index. A tar archive has none.
func (r *Reader) Bookmark() (b Bookmark, ok bool) {
	p := r.parser
	b = Bookmark{Input: r.number, Line: 1, Records: p.records - 1, Counts: p.counts, Alphabet: r.options.Alphabet}
	if r.inHand.stored != nil {
		entrance := r.inStored
		b.Entrance, b.Records = &entrance, p.records
		return b, true
	}
	if p.opening.exists && p.dialect == unannotated && p.format.hasHeaders() {
		opening := p.opening
		b.Entrance, b.Line = &opening, p.firstLine
		return b, true
	}
	return b, p.records == p.earlierRecords+1 && !r.inHand.InTar() && !r.entered()
}

// entered reports whether the input in hand is read from an entrance on.
func (r *Reader) entered() bool { return r.from.Entrance != nil && r.number == r.from.Input }

// EndBookmark returns that of the end, once ReadAll has come to it.
func (r *Reader) EndBookmark() Bookmark {
	return Bookmark{Input: r.number + 1, Records: r.parser.records, Counts: r.parser.counts, Alphabet: r.options.Alphabet}
}

// Resume makes the next ReadAll start at a bookmark.
func (r *Reader) Resume(b Bookmark) {
	if r.options.Alphabet == alphabet.Auto {
		r.settle(b.Alphabet)
	}
	r.from, r.number = b, b.Input-1
	r.parser.records, r.parser.counts = b.Records, b.Counts
}

// Pass tells a Reader that has been resumed which input its caller is passing over, for InHand.
func (r *Reader) Pass(input Input) { r.inHand = input }

// saved is an entrance to a gzip file, and how much had been decoded there.
type saved struct {
	Entrance
	decoded int64
}

// entrance returns that of the next block, for a decoder that is in a file which can be entered.
func (d *decoder) entrance() Entrance {
	layers := &d.unpacker.layers
	if d.unpacker.outer == "" {
		return Entrance{Offset: layers[0].offset(), exists: true}
	}
	// A state lies a little ahead of the block for which it was saved, so it serves only later ones.
	decoded := layers[1].offset()
	if d.coming.exists && d.coming.decoded <= decoded {
		d.passed, d.coming = d.coming, saved{}
	}
	if !d.coming.exists && (!d.passed.exists || decoded-d.passed.decoded >= int64(blocksPerSave*d.blockSize)) {
		state, unread := d.unpacker.gzips[0].Save()
		d.coming = saved{Entrance{Offset: layers[0].offset(), Gzip: state, exists: state != nil}, layers[1].source.count + int64(unread)}
	}
	e := d.passed.Entrance
	e.Decoded = decoded - d.passed.decoded
	return e
}

// decodeFrom is decode from an entrance on.
func (d *decoder) decodeFrom(ctx context.Context, e Entrance) {
	d.reported = e.Offset
	plain, err := d.unpacker.enter(d.file, e)
	text := &lineEnds{in: plain, loneCR: true}
	if err == nil {
		_, undecoded := io.CopyN(io.Discard, plain, e.Decoded)
		_, unread := io.CopyN(io.Discard, text, e.Text)
		err = unexpected(cmp.Or(undecoded, unread))
	}
	d.sendBlocks(ctx, text, block{compressed: e.Gzip != nil, err: err})
}
