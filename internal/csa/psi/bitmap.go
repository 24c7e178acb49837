package psi

import (
	"encoding/binary"
	"iter"
	"math/bits"

	"github.com/slcp/slcp/internal/sys/machine"
)

// blocksOver yields the blocks of a symbol that may have ones in [lo, hi).
func (v *Vector) blocksOver(symbol uint16, lo, hi uint64) iter.Seq[*block] {
	return func(yield func(*block) bool) {
		for number, _ := v.findPosition(symbol, lo); ; number++ {
			if b := v.block(number); b.position() >= hi || !yield(b) {
				return
			}
		}
	}
}

// Bits sets bit i-lo of a zeroed bitmap, of BitmapWords(hi-lo) words, wherever BWT[i]
// is the symbol, for i in [lo, hi).
func (v *Vector) Bits(bitmap []uint64, symbol uint16, lo, hi uint64) {
	var list [narrowRuns]run
	for b := range v.blocksOver(symbol, lo, hi) {
		if b.kind() != kindBitmap {
			for _, r := range b.runs(&list) {
				if start, end := max(r.start, lo), min(r.end, hi); start < end {
					setRange(bitmap, start-lo, end-lo)
				}
			}
			continue
		}
		for i, word := range b[2:] {
			at := b.position() + 64*uint64(i)
			if at < lo {
				word, at = word>>(lo-at), lo
			}
			at -= lo
			bitmap[at/64] |= word << (at % 64)
			bitmap[at/64+1] |= word >> 1 >> (63 - at%64)
		}
	}
	size := hi - lo
	bitmap[size/64] &= 1<<(size%64) - 1
	clear(bitmap[size/64+1 : BitmapWords(size)])
}

func setRange(bitmap []uint64, lo, hi uint64) {
	head, tail := ^uint64(0)<<(lo%64), ^uint64(0)>>(63-(hi-1)%64)
	first, last := lo/64, (hi-1)/64
	for ; first < last; first++ {
		bitmap[first] |= head
		head = ^uint64(0)
	}
	bitmap[last] |= head & tail
}

// BWT fills dst with the symbols of the rows from lo on.
func (v *Vector) BWT(dst []uint16, lo uint64) {
	hi := lo + uint64(len(dst))
	var list [narrowRuns]run
	for symbol := range uint16(v.Symbols()) {
		for b := range v.blocksOver(symbol, lo, hi) {
			if b.kind() != kindBitmap {
				for _, r := range b.runs(&list) {
					for i := max(r.start, lo); i < min(r.end, hi); i++ {
						dst[i-lo] = symbol
					}
				}
				continue
			}
			for i, word := range b[2:] {
				for at := b.position() + 64*uint64(i) - lo; word != 0; word &= word - 1 {
					if j := at + uint64(bits.TrailingZeros64(word)); j < uint64(len(dst)) {
						dst[j] = symbol
					}
				}
			}
		}
	}
}

// match sets bit i of a zeroed bitmap wherever codes[i] is code.
func match(bitmap []uint64, codes []byte, code byte) {
	whole := len(codes) / 64
	if machine.AVX2 {
		matchAVX2(bitmap[:whole], codes, code)
	} else {
		matchGo(bitmap[:whole], codes, code)
	}
	for i, c := range codes[whole*64:] {
		if c == code {
			bitmap[whole] |= 1 << i
		}
	}
}

func matchGo(bitmap []uint64, codes []byte, code byte) {
	const low, lanes = 0x7f7f7f7f7f7f7f7f, 0x0101010101010101
	for i := range bitmap {
		word := uint64(0)
		for j := range 8 {
			differ := binary.LittleEndian.Uint64(codes[64*i+8*j:]) ^ uint64(code)*lanes
			equal := ^(differ&low + low | differ | low) >> 7
			word |= equal * 0x0102040810204080 >> 56 << (8 * j)
		}
		bitmap[i] = word
	}
}

// Interleave fills dst with the bits of b, in order, where mask is set, and with those
// of a where it is not. a and b are at least a word longer than mask.
func Interleave(dst, mask, a, b []uint64) {
	dst, a, b = dst[:len(mask)], a[:len(mask)+1], b[:len(mask)+1]
	if machine.PDEP {
		interleaveBMI2(dst, mask, a, b)
	} else {
		interleaveGo(dst, mask, a, b)
	}
}

func interleaveGo(dst, mask, a, b []uint64) {
	taken := uint64(0) // from b
	for i, m := range mask {
		dst[i] = deposit(wordAt(a, 64*uint64(i)-taken), ^m) | deposit(wordAt(b, taken), m)
		taken += uint64(bits.OnesCount64(m))
	}
}

// deposit spreads the low bits of word over the set bits of mask, a run at a time.
func deposit(word, mask uint64) (spread uint64) {
	if word == ^uint64(0) {
		return mask
	}
	for mask != 0 && word != 0 {
		rest := mask & (mask + mask&-mask)
		spread |= word << bits.TrailingZeros64(mask) & (mask ^ rest)
		word, mask = word>>bits.OnesCount64(mask^rest), rest
	}
	return spread
}
