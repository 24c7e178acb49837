package pfp

import (
	"context"
	"errors"
	"math/bits"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// A segment is the part of a sequence that lies in one block. Where a sequence is cut,
// both segments hold the w-1 symbols after the cut.
type segment struct {
	end   int32
	whole bool // the sequence ends here
}

// A block is a stretch of text that one worker scans.
type block struct {
	offset   int64
	text     []byte
	triggers []uint64
	segments []segment
	spans    []span
	listed   [320]int32 // the triggers in hand

	// Where the scan stands.
	segment, lo, next int32
	open              bool // the phrase at lo began in an earlier block
}

// blockBytes bounds the memory of a block for each symbol.
const blockBytes = 3

// A reader deals the text into rounds of blocks.
type reader struct {
	Source
	size     int
	blocks   []block
	room     *array[byte] // behind all the blocks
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

func newReader(src Source, books *ledger) (*reader, error) {
	count, size := blocksFor(src)
	textSize, spans, segments := size+64, size/12, size/32
	room, err := allocate[byte](books, count*(textSize+size/8+16*spans+8*segments))
	if err != nil {
		return nil, err
	}
	rest := room.items
	take := func(n int) (part []byte) {
		part, rest = rest[:n:n], rest[n:]
		return part
	}
	r := &reader{Source: src, size: size, blocks: make([]block, count), room: room}
	for i := range r.blocks {
		r.blocks[i] = block{
			text: take(textSize), triggers: mem.Cast[uint64](take(size / 8)),
			spans: mem.Cast[span](take(16 * spans)), segments: mem.Cast[segment](take(8 * segments)),
		}
	}
	return r, nil
}

func (r *reader) free() { r.room.free() }

// round reads and scans the next blocks, and passes each to visit on its worker.
// One worker first does the other job.
func (r *reader) round(ctx context.Context, other func() error, visit func(*block)) ([]block, error) {
	count := 0
	for ; count < len(r.blocks) && !r.ended; count++ {
		if err := r.plan(&r.blocks[count]); err != nil {
			return nil, err
		}
	}
	return r.blocks[:count], par.Beside(ctx, r.Threads, count, other, func(_, i int) error {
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

// plan chooses the block's segments.
func (r *reader) plan(b *block) error {
	b.offset, b.segments, b.open = r.offset, b.segments[:0], r.left > 0
	b.segment, b.lo, b.next = 0, 0, 0
	used := 0
	for len(b.segments) < cap(b.segments) && used+2*w <= r.size {
		p := segment{whole: true}
		if r.left == 0 {
			length, ok, err := r.Length(r.sequence)
			if err != nil || !ok {
				r.ended, b.text = true, b.text[:used]
				return err
			}
			r.left, r.sequence = length, r.sequence+1
		}
		size := min(r.left, int64(r.size-used))
		used += int(size)
		if size < r.left {
			p.whole, size = false, size-(w-1)
		}
		p.end, r.left, r.offset = int32(used), r.left-size, r.offset+size
		b.segments = append(b.segments, p)
	}
	b.text = b.text[:used]
	return nil
}

// scan lists the next spans, as many as fit.
func (b *block) scan() {
	spans := b.spans[:0]
	for int(b.segment) < len(b.segments) && len(spans)+2 <= cap(spans) {
		p := b.segments[b.segment]
		if b.next == b.lo && !b.open {
			b.next++ // a trigger at the start of a sequence cuts nothing
		}
		if spans = b.cutAtTriggers(spans, p.end-w+1); len(spans)+2 > cap(spans) {
			break
		}
		if p.whole {
			spans = append(spans, b.spanTo(p.end), span{phrase: sequenceEnd})
		} else {
			spans = append(spans, span{lo: b.lo, hi: p.end - w + 1, phrase: partial})
		}
		b.segment, b.lo, b.next = b.segment+1, p.end, p.end
	}
	b.spans = spans
}

// cutAtTriggers adds the phrases that end with the triggers before stop.
func (b *block) cutAtTriggers(spans []span, stop int32) []span {
	for b.next < stop && len(spans)+2 <= cap(spans) {
		found, end := b.listTriggers(stop)
		if room := cap(spans) - 1 - len(spans); len(found) > room {
			found, end = found[:room], found[room]
		}
		b.next = end
		if len(found) == 0 {
			continue
		}
		spans = append(spans, b.spanTo(found[0]+w))
		for i, at := range found[1:] {
			spans = append(spans, span{lo: found[i], hi: at + w, phrase: unknown})
		}
		b.lo = found[len(found)-1]
	}
	return spans
}

// listTriggers returns the triggers from the scan's next position to some end, at most stop.
func (b *block) listTriggers(stop int32) (found []int32, end int32) {
	count, start := 0, b.next&^63
	word := withoutLowBits(b.triggers[start/64], b.next-start)
	for {
		to := (*[64]int32)(b.listed[count:])
		count += bits.OnesCount64(word)
		// Few words have more than four, so writing that many regardless spares a mispredicted branch.
		for i := 0; i == 0 || word != 0; i += 4 {
			to[i%64], word = start+int32(bits.TrailingZeros64(word)), word&(word-1)
			to[(i+1)%64], word = start+int32(bits.TrailingZeros64(word)), word&(word-1)
			to[(i+2)%64], word = start+int32(bits.TrailingZeros64(word)), word&(word-1)
			to[(i+3)%64], word = start+int32(bits.TrailingZeros64(word)), word&(word-1)
		}
		start += 64
		if start >= stop || count+64 > len(b.listed) {
			break
		}
		word = b.triggers[start/64]
	}
	for count > 0 && b.listed[count-1] >= stop {
		count--
	}
	return b.listed[:count], min(start, stop)
}

func withoutLowBits(word uint64, count int32) uint64 { return word &^ (1<<count - 1) }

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
		if err := visit(b); err != nil || int(b.segment) == len(b.segments) {
			return err
		}
		b.scan()
		hashSpans(b.text, b.spans)
	}
}
