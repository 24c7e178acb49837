// Package bitpack packs the symbols of a text for the sorters. The first is in the top bits of a word, so words compare as
// their strings do. The values in the files of an index start from the low bits instead, and are in package succinct.
package bitpack

import (
	"encoding/binary"

	"github.com/slcp/slcp/internal/sys/machine"
)

// Group symbols fill whole words, however wide they are.
const Group = 64

// A Writer fills words from the top.
type Writer struct {
	Words []uint64 // the one in hand, and those after it
	open  uint64
	used  uint
}

// Put appends the low bits of a value, which has no others.
func (w *Writer) Put(value uint64, count uint) {
	top := value << (-count % 64)
	w.open |= top >> (w.used % 64)
	if w.used += count; w.used >= 64 {
		w.used -= 64
		w.Words[0], w.Words, w.open = w.open, w.Words[1:], top<<(count-w.used)
	}
}

// Flush writes the last word, if it is not full.
func (w *Writer) Flush() {
	if w.used > 0 {
		w.Words[0] = w.open
	}
}

// At returns the 64 bits that start at the given one.
func At(words []uint64, bit uint) uint64 {
	return words[bit/64]<<(bit%64) | words[bit/64+1]>>1>>(^bit%64)
}

// Letters writes the symbols of codes, which come in whole groups. A symbol is its code plus one. Below a width of 8,
// the code 255 gives 0, for a marker. It may also write the word after the last.
func Letters(words []uint64, codes []byte, width uint) {
	switch {
	case width >= 8:
		out := Writer{Words: words}
		for _, code := range codes {
			out.Put(uint64(code)+1, width)
		}
	case machine.PDEP && len(codes) > 0:
		packBMI2(words, codes, width)
	default:
		packGo(words, codes, width)
	}
}

const eachByte = 0x0101010101010101

// packGo is the twin of packBMI2.
// It takes eight symbols at a time, and closes their gaps in pairs, fours and eights.
func packGo(words []uint64, codes []byte, width uint) {
	const lowBytes, lowPairs, lowFour = 0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0xffffffff
	out := Writer{Words: words}
	width %= 8
	for mask := uint64(eachByte)<<width - eachByte; len(codes) >= 8; codes = codes[8:] {
		x := (binary.BigEndian.Uint64(codes)&mask + eachByte) & mask
		x = x&lowBytes | x>>8&lowBytes<<width
		x = x&lowPairs | x>>16&lowPairs<<(2*width)
		out.Put(x&lowFour|x>>32<<(4*width), 8*width)
	}
}
