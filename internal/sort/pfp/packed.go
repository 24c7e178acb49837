package pfp

import (
	"cmp"
	"math/bits"

	"github.com/slcp/slcp/internal/codec/bitpack"
)

// marker is the symbol between two sequences. A letter's symbol is its code plus one, and
// that of a phrase its number, from 1.
const marker = 0

// A packed text has each symbol in so many bits, the first at the top of the second word.
// Whatever surrounds it may be read, and means nothing.
type packed struct {
	words []uint64
	width uint
}

// widthFor returns the bits that hold the symbols up to the largest.
func widthFor(largest int) uint { return uint(max(bits.Len(uint(largest)), 1)) }

// wordsFor counts the words of a packed text, with one before it and two after.
func wordsFor(symbols int, width uint) int { return (symbols*int(width)+63)/64 + 3 }

func (t packed) bitOf(position int) uint { return uint(position)*t.width + 64 }

func (t packed) wordOf(position int) uint64 { return uint64(t.bitOf(position) / 64) }

// from returns the symbols from a position on, the first in the top bits.
func (t packed) from(position int) uint64 { return bitpack.At(t.words, t.bitOf(position)) }

// before returns the symbols before a position, the last in the low bits.
func (t packed) before(position int) uint64 { return bitpack.At(t.words, t.bitOf(position)-64) }

func (t packed) symbol(position int) uint32 { return uint32(t.from(position) >> (-t.width % 64)) }

// setMarker overwrites a symbol.
func (t packed) setMarker(position int) {
	bit, field := t.bitOf(position), ^uint64(0)<<(64-t.width)
	t.words[bit/64] &^= field >> (bit % 64)
	t.words[bit/64+1] &^= field << 1 << (^bit % 64)
}

// commonBits counts the bits that two texts have alike from two positions on, up to so many symbols.
func commonBits(a packed, i int, b packed, j, most int) uint {
	x, y, limit := a.bitOf(i), b.bitOf(j), uint(most)*a.width
	for done := uint(0); done < limit; done += 64 {
		if differ := bitpack.At(a.words, x+done) ^ bitpack.At(b.words, y+done); differ != 0 {
			return min(done+uint(bits.LeadingZeros64(differ)), limit)
		}
	}
	return limit
}

// runLength counts the symbols from a position on that are all the same, up to an end.
func (t packed) runLength(position, end int) int {
	return 1 + int(commonBits(t, position, t, position+1, end-position-1)/t.width)
}

// equal reports whether two texts have so many symbols alike from two positions on.
func equal(a packed, i int, b packed, j, length int) bool {
	return commonBits(a, i, b, j, length) == uint(length)*a.width
}

// compare orders the strings that start at two positions. Neither is a prefix of the other.
func (t packed) compare(i, j int) int {
	for x, y := t.bitOf(i), t.bitOf(j); i != j; x, y = x+64, y+64 {
		if order := cmp.Compare(bitpack.At(t.words, x), bitpack.At(t.words, y)); order != 0 {
			return order
		}
	}
	return 0
}

// lastDifference looks back from two ends, of strings of which neither is a suffix of the other.
// It counts the bits that they have alike, and returns the first string's bit before those.
func (t packed) lastDifference(i, j int) (common uint, bit uint64) {
	for x, y := t.bitOf(i)-64, t.bitOf(j)-64; ; x, y = x-64, y-64 {
		word := bitpack.At(t.words, x)
		alike := uint(bits.TrailingZeros64(word ^ bitpack.At(t.words, y)))
		common += alike
		if alike < 64 {
			return common, word >> alike & 1
		}
	}
}

// hash hashes so many symbols from a position on.
func (t packed) hash(position, length int) uint32 {
	const a, b = 0x9e3779b97f4a7c15, 0xd6e8feb86659fd93
	bit, left, hash := t.bitOf(position), uint(length)*t.width, uint64(length)
	for ; left > 128; bit, left = bit+128, left-128 {
		hash = fold(bitpack.At(t.words, bit)^a, bitpack.At(t.words, bit+64)^b^hash)
	}
	first := bitpack.At(t.words, bit) &^ (^uint64(0) >> left)
	second := bitpack.At(t.words, bit+64) >> (128 - left)
	return uint32(fold(fold(first^a, second^b^hash), a))
}

// fold mixes two words into one through their full product.
func fold(x, y uint64) uint64 {
	hi, lo := bits.Mul64(x, y)
	return hi ^ lo
}

// A tape is a packed text that grows.
type tape struct {
	words  *array[uint64]
	width  uint
	length int
}

func newTape(books *owner, width uint) tape {
	return tape{words: newArray[uint64](books), width: width}
}

func (t *tape) packed() packed { return packed{t.words.items, t.width} }

// resize sets the length. Symbols that were never written mean nothing.
func (t *tape) resize(length int) error {
	err := t.words.resize(wordsFor(length, t.width))
	if err == nil {
		t.length = length
	}
	return err
}

// append copies the symbols in [lo, hi) of a text that is as wide.
func (t *tape) append(from packed, lo, hi int) error {
	to := t.packed().bitOf(t.length)
	if err := t.resize(t.length + hi - lo); err != nil {
		return err
	}
	words, kept := t.words.items[to/64:], to%64
	bit, count := from.bitOf(lo), uint(hi-lo)*t.width
	words[0] = words[0]&^(^uint64(0)>>kept) | bitpack.At(from.words, bit)>>kept
	for i, done := 1, 64-kept; done < count; i, done = i+1, done+64 {
		words[i] = bitpack.At(from.words, bit+done)
	}
	return nil
}

// A site is a position in a packed text, and 24 bits that say something of it.
type site uint64

const (
	detailBits  = 24
	maxDetail   = 1<<detailBits - 1
	maxPosition = 1<<(64-detailBits) - 1
)

func siteOf(position, detail int) site { return site(position<<detailBits | detail) }

func (s site) position() int { return int(s >> detailBits) }

func (s site) detail() int { return int(s & maxDetail) }

// oneIf compiles to no branch.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// packLetters writes the symbols of codes, which come in whole groups.
func packLetters(to packed, codes []byte) {
	bitpack.Letters(to.words[1:wordsFor(len(codes), to.width)], codes, to.width)
}

// phraseWidth is that of an upper level while it is read, when its alphabet still grows.
const phraseWidth = 32

// packPhrases writes symbols of phraseWidth.
func packPhrases(to packed, symbols []uint32) {
	words := to.words[1:]
	for ; len(symbols) >= 2; symbols, words = symbols[2:], words[1:] {
		words[0] = uint64(symbols[0])<<phraseWidth | uint64(symbols[1])
	}
	if len(symbols) == 1 {
		words[0] = uint64(symbols[0]) << phraseWidth
	}
}
