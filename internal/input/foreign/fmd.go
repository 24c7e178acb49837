package foreign

import (
	"encoding/binary"
	"math/bits"
)

// An FMD file is a header, blocks of eight words, a closing block header, and frames that
// index the blocks. Each block opens with the symbol counts of the block before it, and
// goes on with runs: an Elias delta code of the length and three bits of symbol, filling
// words from the top.
const (
	fmdMagic      = "RLD\x03"
	fmdHeaderSize = 80
	blockShift    = 3
	blockWords    = 1 << blockShift
	blockBytes    = 8 * blockWords
	frameBytes    = 8 * (1 + dnaSymbols)
	symbolBits    = 3
	// ropebwt3 holds blocks in arrays of this many words, and leaves the last word of each unused.
	arrayWords = 1 << 23
)

var le = binary.LittleEndian

// tally is a number of symbols in all, and then of each.
type tally [1 + dnaSymbols]uint64

func (t *tally) add(symbol, length uint64) {
	t[0] += length
	t[1+symbol] += length
}

func (t *tally) addAll(other *tally) {
	for i, n := range other {
		t[i] += n
	}
}

// A block header's type, in the top two bits of its first word, gives the width of its counts.
var headerTypes = [...]struct{ countBytes, words int }{{2, 2}, {4, 4}, {8, 7}}

// appendHeader appends the header that follows a block with these counts.
func (t *tally) appendHeader(dst []byte) []byte {
	kind := 2
	if t[0] < 1<<14 {
		kind = 0
	} else if t[0] < 1<<30 {
		kind = 1
	}
	var header [blockBytes]byte
	for i, n := range t {
		le.PutUint64(header[i*headerTypes[kind].countBytes:], n)
	}
	header[7] |= byte(kind) << 6
	return append(dst, header[:8*headerTypes[kind].words]...)
}

// parseHeader is the inverse of appendHeader. It reports false for what that never writes.
func parseHeader(block []byte) (t tally, ok bool) {
	kind := int(block[7] >> 6)
	if kind >= len(headerTypes) || len(block) < 8*headerTypes[kind].words {
		return t, false
	}
	var header [blockBytes]byte
	copy(header[:], block)
	header[7] &= 0x3f
	width := headerTypes[kind].countBytes
	for i := range t {
		t[i] = littleEndian(header[i*width:][:width])
	}
	return t, true
}

// payloadEnd is the bit at which the block that starts at a word of the data ends.
func payloadEnd(word uint64) int {
	if (word+blockWords)%arrayWords == 0 {
		return 64 * (blockWords - 1)
	}
	return 64 * blockWords
}

// frameLayout returns the base-2 logarithm of the symbols to a frame, and the number of frames.
func frameLayout(symbols, dataBytes uint64) (shift int, frames uint64) {
	shift = bits.Len64(symbols/(dataBytes/blockBytes+1)) + 3
	return shift, (symbols+1<<shift-1)>>shift + 1
}
