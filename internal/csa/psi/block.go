package psi

import (
	"math/bits"

	"github.com/slcp/slcp/internal/codec/succinct"
)

// block covers consecutive ones of one symbol's vector, starting with a one:
//
//	word 0     first row <<16 | number of ones (0 in a wide block)
//	word 1     joined <<63 | position of the first one <<15 | symbol <<4 | kind
//	words 2-7  a bitmap, or sixteen 16-bit fields and then sixteen 8-bit fields
//
// Joined says that the bit before the first one is set too.
type block [blockWords]uint64

const (
	blockWords = 8
	bitmapBits = 384
	narrowRuns = 17 // the last one's length follows from the number of ones
	wideRuns   = 8

	// Kinds 0 to maxExtra are narrow: the kind is how many bits a length borrows from its gap.
	maxExtra   = 8
	kindBitmap = 9
	kindWide   = 10

	// MaxRows bounds the length of a text.
	MaxRows = 1<<48 - 1
	// MaxWindowShift keeps a window's offsets within a wide field.
	MaxWindowShift = 20
)

func (b *block) row() uint64      { return b[0] >> 16 }
func (b *block) position() uint64 { return b[1] >> 15 & MaxRows }
func (b *block) symbol() uint16   { return uint16(b[1]) >> 4 & 511 }
func (b *block) kind() uint64     { return b[1] & 15 }
func (b *block) joined() uint64   { return b[1] >> 63 }

func (b *block) ones() uint64 {
	if b.kind() == kindWide {
		return b.wide(wideRuns - 1)
	}
	return b[0] & 0xffff
}

func (b *block) fields(i uint) (low, high uint64) {
	return b[2+i/4%4] >> (i % 4 * 16) & 0xffff, b[6+i/8%2] >> (i % 8 * 8) & 0xff
}

func (b *block) setFields(i uint, low, high uint64) {
	b[2+i/4%4] |= low << (i % 4 * 16)
	b[6+i/8%2] |= high << (i % 8 * 8)
}

// narrow returns the length of run i and the gap after it; both are 0 from the last run on.
func (b *block) narrow(i uint) (length, gap uint64) {
	low, high := b.fields(i)
	extra := b.kind()
	return low&(1<<extra-1)<<8 | high, low >> extra
}

// wide returns the ones up to the end of run i, or for i >= wideRuns the zeros before
// run i-wideRuns. Unused runs repeat the last.
func (b *block) wide(i uint) uint64 {
	low, high := b.fields(i)
	return high<<16 | low
}

// sel returns the position of one number k < ones, and a lower bound on the ones
// directly before it that is 0 only if there are none.
func (b *block) sel(k uint64) (position, before uint64) {
	var start, zeros uint64
	switch b.kind() {
	case kindBitmap:
		word := uint64(2)
		for ; word < blockWords-1 && k >= uint64(bits.OnesCount64(b[word])); word++ {
			k -= uint64(bits.OnesCount64(b[word]))
		}
		bit := word*64 + succinct.SelectInWord(b[word], k)
		return b.position() + bit - 128, b[(bit-1)/64] >> ((bit - 1) % 64) & 1
	case kindWide:
		i := uint(0)
		for ; i < wideRuns-1 && b.wide(i) <= k; i++ {
			start = b.wide(i)
		}
		zeros = b.wide(wideRuns + i)
	default:
		for i := range uint(narrowRuns - 1) {
			length, gap := b.narrow(i)
			if start+length > k {
				break
			}
			start, zeros = start+length, zeros+gap
		}
	}
	before = k - start
	if start == 0 {
		before += b.joined()
	}
	return b.position() + k + zeros, min(before, 0xffff)
}

// rank returns how many of the block's ones lie before a position.
func (b *block) rank(position uint64) (ones uint64) {
	if position <= b.position() {
		return 0
	}
	offset := position - b.position()
	switch b.kind() {
	case kindBitmap:
		if offset >= bitmapBits {
			return b.ones()
		}
		for _, word := range b[2 : 2+offset/64] {
			ones += uint64(bits.OnesCount64(word))
		}
		return ones + uint64(bits.OnesCount64(b[2+offset/64]&(1<<(offset%64)-1)))
	case kindWide:
		for i := range uint(wideRuns) {
			end, zeros := b.wide(i), b.wide(wideRuns+i)
			if offset < end+zeros {
				return max(ones+zeros, offset) - zeros
			}
			ones = end
		}
		return ones
	default:
		for i := range uint(narrowRuns - 1) {
			length, gap := b.narrow(i)
			if offset < length+gap {
				return ones + min(offset, length)
			}
			ones, offset = ones+length, offset-length-gap
		}
		return min(ones+offset, b.ones())
	}
}

// run is the ones at positions [start, end).
type run struct{ start, end uint64 }

// runs lists the runs of a block that is not a bitmap.
func (b *block) runs(dst *[narrowRuns]run) []run {
	at, ones := b.position(), uint64(0)
	if b.kind() == kindWide {
		for i := range uint(wideRuns) {
			end, zeros := b.wide(i), b.wide(wideRuns+i)
			dst[i], ones = run{at + zeros + ones, at + zeros + end}, end
		}
		return dst[:wideRuns]
	}
	for i := range uint(narrowRuns - 1) {
		length, gap := b.narrow(i)
		dst[i] = run{at, at + length}
		at, ones = at+length+gap, ones+length
	}
	dst[narrowRuns-1] = run{at, at + b.ones() - ones}
	return dst[:]
}
