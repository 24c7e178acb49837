package pfp

import (
	"context"
	"errors"
	"io"
	"math/bits"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// Source is the text to parse and the limits on doing so.
type Source struct {
	Symbols     io.ReaderAt                                           // the sequences end to end, as codes below Sigma
	Length      func(sequence int) (length int64, ok bool, err error) // asked in order
	Sigma       int
	AnchorShift uint
	WindowShift uint
	Threads     int
	Memory      int64
}

// A piece is the part of a sequence that lies in one block. Where a sequence is cut,
// both pieces hold the w-1 symbols after the cut.
type piece struct {
	end   int32
	whole bool // the sequence ends here
}

// A span is a phrase in a block, or the part of one that the block holds.
type span struct {
	lo, hi int32
	hash   uint32
	phrase int32 // its number, or one of the values below
}

const (
	unknown    = -1 - iota // a phrase that was not in the dictionary
	completing             // the last part of a phrase
	partial                // any other part
	endMark                // no text: a sequence ends here
)

// A block is a stretch of text that one worker scans.
type block struct {
	offset   int64
	text     []byte
	triggers []uint64
	pieces   []piece
	spans    []span

	// Where the scan stands.
	piece, lo, next int32
	open            bool // the phrase at lo began in an earlier block
}

// blockBytes bounds the memory of a block for each symbol.
const blockBytes = 3

// A reader deals the text into rounds of blocks.
type reader struct {
	Source
	size     int
	blocks   []block
	room     []byte // behind all the blocks
	sequence int
	offset   int64 // of the next block
	left     int64 // of a sequence that was cut, or 0
	ended    bool
}

// blocksFor returns the number and the size of the blocks in a round.
func blocksFor(src Source) (count, size int) {
	total := int(src.Memory / 16 / blockBytes)
	size = min(max(total/(8*max(src.Threads, 1)), 1024), maxBlock) &^ 63
	return max(1, min(total/size, 8*max(src.Threads, 1))), size
}

// maxBlock fits the second-level cache. Tests lower it.
var maxBlock = 256 << 10

func newReader(src Source) (*reader, error) {
	count, size := blocksFor(src)
	textSize, spans, pieces := size+64, size/12, size/32
	room, err := mem.Alloc[byte](count * (textSize + size/8 + 16*spans + 8*pieces))
	take := func(n int) (part []byte) {
		part, room = room[:n:n], room[n:]
		return part
	}
	if err != nil {
		return nil, err
	}
	r := &reader{Source: src, size: size, blocks: make([]block, count), room: room}
	for i := range r.blocks {
		r.blocks[i] = block{
			text: take(textSize), triggers: mem.Cast[uint64](take(size / 8)),
			spans: mem.Cast[span](take(16 * spans)), pieces: mem.Cast[piece](take(8 * pieces)),
		}
	}
	return r, nil
}

func (r *reader) free() { mem.Free(r.room) }

// round reads and scans the next blocks, and passes each to visit on its worker.
func (r *reader) round(ctx context.Context, visit func(*block)) ([]block, error) {
	count := 0
	for ; count < len(r.blocks) && !r.ended; count++ {
		if err := r.plan(&r.blocks[count]); err != nil {
			return nil, err
		}
	}
	return r.blocks[:count], par.For(ctx, r.Threads, count, func(_, i int) error {
		b := &r.blocks[i]
		if len(b.text) > 0 {
			if got, err := r.Symbols.ReadAt(b.text, b.offset); got < len(b.text) {
				return errors.Join(errors.New("read the sequences to parse"), err)
			}
		}
		b.triggers = b.triggers[:(len(b.text)+63)/64]
		findTriggers(b.triggers, b.text)
		b.scan()
		visit(b)
		return nil
	})
}

// plan chooses the block's pieces.
func (r *reader) plan(b *block) error {
	b.offset, b.pieces, b.open = r.offset, b.pieces[:0], r.left > 0
	b.piece, b.lo, b.next = 0, 0, 0
	used := 0
	for len(b.pieces) < cap(b.pieces) && used+2*w <= r.size {
		p := piece{whole: true}
		if r.left == 0 {
			length, ok, err := r.Length(r.sequence)
			if r.ended = !ok; err != nil {
				return err
			} else if r.ended {
				break
			}
			r.left, r.sequence = length, r.sequence+1
		}
		size := min(r.left, int64(r.size-used))
		used += int(size)
		if size < r.left {
			p.whole, size = false, size-(w-1)
		}
		p.end, r.left, r.offset = int32(used), r.left-size, r.offset+size
		b.pieces = append(b.pieces, p)
	}
	b.text = b.text[:used]
	return nil
}

// scan lists the next spans, as many as fit, and hashes the phrases among them.
func (b *block) scan() {
	spans := b.spans[:0]
	for int(b.piece) < len(b.pieces) && len(spans)+2 <= cap(spans) {
		p := b.pieces[b.piece]
		if b.next == b.lo && !b.open {
			b.next++ // a trigger at the start of a sequence cuts nothing
		}
		if spans = b.cutAtTriggers(spans, p.end-w+1); len(spans)+2 > cap(spans) {
			break
		}
		if p.whole {
			spans = append(spans, b.spanTo(p.end), span{phrase: endMark})
		} else {
			spans = append(spans, span{lo: b.lo, hi: p.end - w + 1, phrase: partial})
		}
		b.piece, b.lo, b.next = b.piece+1, p.end, p.end
	}
	for i := range spans {
		if s := &spans[i]; s.phrase == unknown {
			s.hash = hashOf(b.text[s.lo:s.hi])
		}
	}
	b.spans = spans
}

// cutAtTriggers adds the phrases that end with the triggers before stop.
func (b *block) cutAtTriggers(spans []span, stop int32) []span {
	for i := b.next / 64; i*64 < stop; i++ {
		for word := b.triggers[i] &^ (1<<max(b.next-i*64, 0) - 1); word != 0; word &= word - 1 {
			at := i*64 + int32(bits.TrailingZeros64(word))
			if at >= stop || len(spans)+2 > cap(spans) {
				return spans
			}
			spans = append(spans, b.spanTo(at+w))
			b.lo, b.next = at, at+1
		}
	}
	return spans
}

func (b *block) spanTo(hi int32) span {
	if b.open {
		b.open = false
		return span{lo: b.lo, hi: hi, phrase: completing}
	}
	return span{lo: b.lo, hi: hi, phrase: unknown}
}

// each visits all the spans, scanning on where triggers were too dense for one list.
func (b *block) each(visit func(b *block) error) error {
	for {
		if err := visit(b); err != nil || int(b.piece) == len(b.pieces) {
			return err
		}
		b.scan()
	}
}
