package lcpcode

import (
	"math/bits"

	"github.com/slcp/slcp/internal/codec/succinct"
)

// Runs is a view of the run-length encoded PLCP bit vector of a window.
//
// A long step is stored as an anchor: its Last and its Value. The short steps after an
// anchor are its piece, and stay in unary, which is both smaller and quicker for them.
// The first position of each block is an anchor too, kept in the directory.
type Runs []uint64

// runsShape is the header word: the widths of the fields of directory entries and anchors.
type runsShape uint64

const runsHeaderBits = 64

func newRunsShape(shift, valueWidth, countWidth, startWidth, pieceWidth, blocks uint64) runsShape {
	return runsShape(shift | valueWidth<<8 | countWidth<<16 | startWidth<<24 | pieceWidth<<32 | blocks<<40)
}

func (s runsShape) shift() uint64      { return uint64(s) & 31 }
func (s runsShape) valueWidth() uint64 { return uint64(s) >> 8 & 63 }
func (s runsShape) countWidth() uint64 { return uint64(s) >> 16 & 31 }
func (s runsShape) startWidth() uint64 { return uint64(s) >> 24 & 31 }
func (s runsShape) pieceWidth() uint64 { return uint64(s) >> 32 & 31 }
func (s runsShape) blocks() uint64     { return uint64(s) >> 40 }
func (s runsShape) entryBits() uint64  { return s.startWidth() + s.countWidth() + s.valueWidth() }
func (s runsShape) anchorBits() uint64 { return s.shift() + s.pieceWidth() + s.valueWidth() }

// entry returns the first bit of a block's directory entry. One more entry follows the last block's.
func (s runsShape) entry(block uint64) uint64 { return runsHeaderBits + block*s.entryBits() }

// block says where the parts of one block lie. Positions and ends count from its first position.
type block struct {
	shape          runsShape
	entry          uint64
	count          uint64 // anchors, bar the one in the directory
	anchors, unary uint64
	limit          uint64
}

func (b *block) open(r Runs, index uint64) {
	s := runsShape(r[0])
	first, entry := s.entry(s.blocks()+1), s.entry(index)
	head := succinct.Peek(r, entry)
	b.shape, b.entry = s, entry
	b.count = head >> s.startWidth() & (1<<s.countWidth() - 1)
	b.anchors = first + head&(1<<s.startWidth()-1)
	b.unary = b.anchors + b.count*s.anchorBits()
	b.limit = first + field(r, entry+s.entryBits(), s.startWidth())
}

// upTo counts the anchors at or before position i, bar the one in the directory.
func (b *block) upTo(r Runs, i uint64) (n uint64) {
	stride, mask := b.shape.anchorBits(), uint64(1)<<b.shape.shift()-1
	for rest := b.count; rest > 0; rest >>= 1 {
		// All ones if the middle anchor is not past i; a branch here would be a coin toss.
		before := (i-succinct.Peek(r, b.anchors+(n+rest>>1)*stride)&mask)>>63 - 1
		n += (rest>>1 + 1) & before
		rest += before
	}
	return n
}

// anchor returns the position, the end and the first bit of the piece of anchor j.
// Anchor 0 is the block's first position, and anchor count+1 the next block's.
func (b *block) anchor(r Runs, j uint64) (pos, end, piece uint64) {
	s := b.shape
	if j-1 < b.count {
		at := b.anchors + (j-1)*s.anchorBits()
		head := succinct.Peek(r, at)
		pos = head & (1<<s.shift() - 1)
		return pos, pos + field(r, at+s.shift()+s.pieceWidth(), s.valueWidth()), b.unary + head>>s.shift()&(1<<s.pieceWidth()-1)
	}
	at := b.entry + s.startWidth() + s.countWidth()
	if j == 0 {
		return 0, field(r, at, s.valueWidth()), b.unary
	}
	return 1 << s.shift(), 1<<s.shift() + field(r, at+s.entryBits(), s.valueWidth()), b.limit
}

// Entry returns the first word that At reads for a position, after the header.
func (r Runs) Entry(i uint32) (word uint64) {
	s := runsShape(r[0])
	return s.entry(uint64(i)>>s.shift()) / 64
}

// Block returns the first and the last of the words that it may read after that.
func (r Runs) Block(i uint32) (first, last uint64) {
	var b block
	b.open(r, uint64(i)>>runsShape(r[0]).shift())
	return b.anchors / 64, b.limit / 64
}

// At returns PLCP[i].
func (r Runs) At(i uint32) uint64 {
	shift := runsShape(r[0]).shift()
	var b block
	b.open(r, uint64(i)>>shift)
	want := uint64(i) & (1<<shift - 1)
	j := b.upTo(r, want)
	pos, end, piece := b.anchor(r, j)
	if pos == want {
		return end - want
	}
	_, nextEnd, limit := b.anchor(r, j+1)
	// The ones of a piece stand for the positions after its anchor; the zeros before one raise its end.
	skip := want - pos - 1
	for at, left := piece, skip; at+left < limit; at += 64 {
		word := succinct.Peek(r, at) & (^uint64(0) >> ((64 - min(limit-at, 64)) & 63))
		ones := uint64(bits.OnesCount64(word))
		if left < ones {
			return end + at - piece + succinct.SelectInWord(word, left) - skip - want
		}
		left -= ones
	}
	return nextEnd - want
}

// Fill sets dst to the values from PLCP[from] on.
func (r Runs) Fill(from uint32, dst []uint64) {
	shift := runsShape(r[0]).shift()
	var b block
	for index, offset := uint64(from)>>shift, uint64(from)&(1<<shift-1); len(dst) > 0; index, offset = index+1, 0 {
		n := min(1<<shift-offset, uint64(len(dst)))
		b.open(r, index)
		b.fill(r, offset, dst[:n])
		dst = dst[n:]
	}
}

// fill sets dst to the values of the block from position from on.
func (b *block) fill(r Runs, from uint64, dst []uint64) {
	j, to := b.upTo(r, from), from+uint64(len(dst))
	for pos, end, piece := b.anchor(r, j); pos < to && j <= b.count; j++ {
		if pos >= from {
			dst[pos-from] = end - pos
		}
		nextPos, nextEnd, limit := b.anchor(r, j+1)
		// The bits before a one are the ones passed and the rise so far.
		value := end - pos - 1
		for at := piece; at < limit && pos < to; at, value = at+64, value+64 {
			for word := succinct.Peek(r, at) & succinct.Mask(uint(limit-at)); word != 0; word &= word - 1 {
				pos++
				if pos-from < uint64(len(dst)) {
					dst[pos-from] = value + uint64(bits.TrailingZeros64(word))
				}
				value -= 2
			}
		}
		for i, stop := max(pos+1, from), min(nextPos, to); i < stop; i++ {
			dst[i-from] = nextEnd - i
		}
		pos, end, piece = nextPos, nextEnd, limit
	}
}
