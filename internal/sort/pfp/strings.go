package pfp

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/sys/mem"
)

// compare orders two strings lexicographically.
func compare[C code](a, b []C) int {
	if codeBytes[C]() == 1 {
		return bytes.Compare(mem.Cast[byte](a), mem.Cast[byte](b))
	}
	return slices.Compare(a, b)
}

// compareBackwards orders two strings by their reversals.
func compareBackwards[C code](a, b []C) int {
	shared := commonSuffix(a, b)
	if shared == len(a) || shared == len(b) {
		return len(a) - len(b)
	}
	return int(a[len(a)-1-shared]) - int(b[len(b)-1-shared])
}

// commonSuffix counts the codes that two strings end with alike.
func commonSuffix[C code](a, b []C) int {
	return commonSuffixBytes(mem.Cast[byte](a), mem.Cast[byte](b)) / codeBytes[C]()
}

func commonSuffixBytes(a, b []byte) int {
	most := min(len(a), len(b))
	a, b = a[len(a)-most:], b[len(b)-most:]
	i := most
	for ; i >= 8; i -= 8 {
		if differ := binary.LittleEndian.Uint64(a[i-8:]) ^ binary.LittleEndian.Uint64(b[i-8:]); differ != 0 {
			return most - i + bits.LeadingZeros64(differ)/8
		}
	}
	for i > 0 && a[i-1] == b[i-1] {
		i--
	}
	return most - i
}

// A packing turns the first codes of a string into a key that sorts as the string does.
// Each code is stored plus one, so a string that ends sorts first.
type packing struct {
	width uint // bits in a code
	whole int  // codes that fit
}

func newPacking(sigma int) packing {
	width := bits.Len(uint(max(sigma, 1)))
	return packing{uint(width), 64 / width}
}

// prepend returns the key of a string with one more code in front.
func (p packing) prepend(key, code uint64) uint64 {
	return key>>(p.width%64) | (code+1)<<(-p.width%64)
}

// keyOf returns the key of a string. Its last bits are the first of a code that does not fit.
func keyOf[C code](p packing, text []C) (key uint64) {
	if codeBytes[C]() == 1 && p.width <= 8 && len(text) >= p.whole+8 {
		return p.keyOfBytes(mem.Cast[byte](text))
	}
	for i := min(len(text), p.whole+1) - 1; i >= 0; i-- {
		key = p.prepend(key, uint64(text[i]))
	}
	return key
}

// keyOfBytes is keyOf that packs eight codes at a time, by closing the gaps in pairs, fours and eights.
func (p packing) keyOfBytes(text []byte) (key uint64) {
	const ones, lowBytes, lowPairs, lowFour = 0x0101010101010101, 0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0xffffffff
	width := p.width % 16
	for used := uint(0); used < 64; used += 8 * width {
		x := binary.BigEndian.Uint64(text) + ones
		x = x&lowBytes | x>>8&lowBytes<<width
		x = x&lowPairs | x>>16&lowPairs<<(2*width)
		x = x&lowFour | x>>32<<(4*width)
		key |= x << ((64 - 8*width) % 64) >> used
		text = text[8:]
	}
	return key
}

// backwardKeyOf returns the key of a string's reversal.
func backwardKeyOf[C code](p packing, text []C) (key uint64) {
	for _, c := range text[max(len(text)-p.whole, 0):] {
		key = p.prepend(key, uint64(c))
	}
	return key
}
