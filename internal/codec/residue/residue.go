// Package residue hashes a text so that it may be cut anywhere, and the hashes of its parts joined.
//
// The residue of a text is that text read as one number in base 256, modulo a prime.
// A letter's digit is its code, and a marker's is a constant that no letters add up to.
package residue

import (
	"encoding/binary"
	"math/bits"

	"github.com/slcp/slcp/internal/sys/machine"
)

const (
	// modulus is a safe prime, so the powers of 256 do not repeat within any text.
	modulus = 0x7f4a7c159e37874f
	// inverse is that of the modulus, modulo 2^64.
	inverse = 0x87baa10ff9dd2faf

	// MarkerDigit is the value of a marker.
	MarkerDigit Value = 0x5851f42d4c957f2d
)

// Value is a number modulo the prime.
type Value uint64

// Plus returns the sum of two.
func (v Value) Plus(other Value) Value {
	sum := uint64(v + other)
	return Value(min(sum, sum-modulus))
}

// Shifted returns v with so many zero digits after it.
func (v Value) Shifted(digits uint64) Value {
	if digits >= powerRow {
		return v.shiftedFar(digits)
	}
	return powers[0][digits].times(uint64(v))
}

func (v Value) shiftedFar(digits uint64) Value {
	for row := 0; digits > 0; row, digits = row+1, digits/powerRow {
		v = powers[row][digits%powerRow].times(uint64(v))
	}
	return v
}

// A factor is a number times 2^64, which is Montgomery's form. It multiplies without a division.
type factor uint64

func (f factor) times(x uint64) Value {
	hi, lo := bits.Mul64(uint64(f), x)
	excess, _ := bits.Mul64(lo*inverse, modulus)
	return Value(min(hi-excess, hi-excess+modulus))
}

const (
	one factor = 1 << 64 % modulus

	powerRow = 1 << 11
	// blockWords are summed between two reductions.
	blockWords = 512
)

var (
	powers  [6][powerRow]factor // 256 to the power of column times powerRow^row
	weights [blockWords]factor  // of the words of a block
)

func init() {
	step := factor(256 << 64 % modulus)
	for row := range powers {
		power := one
		for column := range powerRow {
			powers[row][column], power = power, factor(step.times(uint64(power)))
		}
		step = power
	}
	for i := range weights {
		weights[i] = factor(Value(one).Shifted(8 * uint64(blockWords-1-i)))
	}
}

// Residue is that of a text. The zero value is that of the empty one.
type Residue struct {
	Value   Value  `json:"value"`
	Symbols uint64 `json:"symbols"` // markers included
}

// Marker returns that of one marker.
func Marker() Residue { return Residue{MarkerDigit, 1} }

// Then returns the residue of r's text followed by next's.
func (r Residue) Then(next Residue) Residue {
	return Residue{r.Value.Shifted(next.Symbols).Plus(next.Value), r.Symbols + next.Symbols}
}

// Repeated returns the residue of so many copies of r's text.
func (r Residue) Repeated(times uint64) (all Residue) {
	for ; times > 0; times, r = times/2, r.Then(r) {
		if times%2 == 1 {
			all = all.Then(r)
		}
	}
	return all
}

// Of returns the residue of some letters.
func Of(codes []byte) Residue {
	r := Residue{Symbols: uint64(len(codes) % 8)}
	for _, code := range codes[:r.Symbols] {
		r.Value = r.Value<<8 | Value(code) // seven digits stay below the modulus
	}
	for codes = codes[r.Symbols:]; len(codes) > 0; {
		size := min(len(codes), 8*blockWords)
		r, codes = r.Then(Residue{ofWords(codes[:size]), uint64(size)}), codes[size:]
	}
	return r
}

// ofWords returns the value of up to blockWords whole words. It takes one multiplication for eight letters.
func ofWords(codes []byte) Value {
	var low, middle, high uint64
	if factors := weights[blockWords-len(codes)/8:]; machine.AVX2 {
		low, middle, high = sumBMI2(codes, factors)
	} else {
		low, middle, high = sumGo(codes, factors)
	}
	return factor(1).times(low).Plus(one.times(middle)).Plus(Value(high).Shifted(8))
}

// sumGo adds up the products of the factors and the words of codes, in three words. It is the twin of sumBMI2.
func sumGo(codes []byte, factors []factor) (low, middle, high uint64) {
	for i, f := range factors {
		hi, lo := bits.Mul64(uint64(f), binary.BigEndian.Uint64(codes[8*i:8*i+8]))
		var carry uint64
		low, carry = bits.Add64(low, lo, 0)
		middle, carry = bits.Add64(middle, hi, carry)
		high, _ = bits.Add64(high, 0, carry)
	}
	return low, middle, high
}
