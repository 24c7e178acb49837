// Package alphabet maps letters to the dense codes that an index sorts by.
package alphabet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"
)

// Alphabet is a set of letters and their order. Its value is stored in indexes.
type Alphabet uint8

// The alphabets. Auto stands for one that the input has yet to show.
const (
	Auto Alphabet = iota
	DNA
	Protein
	Bytes
)

// N is the DNA code of an unknown base.
const N = 4

const (
	dnaLetters     = "ACGTN"
	ambiguousBases = "RYSWKMBDHV"
	proteinLetters = "*ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	noCode         = -1
)

var names = []string{"auto", "dna", "protein", "bytes"}

type table struct {
	size    int
	letters [256]byte
	codes   [256]int16
}

var tables = func() (t [Bytes + 1]table) {
	for a, letters := range []string{DNA: dnaLetters, Protein: proteinLetters} {
		t[a].size = copy(t[a].letters[:], letters)
		for b := range t[a].codes {
			t[a].codes[b] = noCode
		}
		for code, letter := range []byte(letters) {
			t[a].accept(letter, code)
		}
	}
	t[DNA].accept('U', int(t[DNA].codes['T']))
	for _, letter := range []byte(ambiguousBases) {
		t[DNA].accept(letter, N)
	}
	t[Bytes].size = 256
	for b := range 256 {
		t[Bytes].letters[b], t[Bytes].codes[b] = byte(b), int16(b)
	}
	return t
}()

// accept gives a letter a code, in both cases.
func (t *table) accept(letter byte, code int) {
	t.codes[letter] = int16(code)
	if 'A' <= letter && letter <= 'Z' {
		t.codes[letter+'a'-'A'] = int16(code)
	}
}

// Parse is the inverse of String.
func Parse(name string) (Alphabet, error) {
	i := slices.Index(names, name)
	if i < 0 {
		return Auto, fmt.Errorf("unknown alphabet %q: use auto, dna, protein or bytes", name)
	}
	return Alphabet(i), nil
}

func (a Alphabet) String() string { return names[a] }

// Size is the number of codes. The end marker is not one of them.
func (a Alphabet) Size() int { return tables[a].size }

// Letter spells a code.
func (a Alphabet) Letter(code byte) byte { return tables[a].letters[code] }

// Code folds a letter as input is folded. It reports false for one outside the alphabet.
func (a Alphabet) Code(letter byte) (byte, bool) {
	code := tables[a].codes[letter]
	return byte(code), code != noCode
}

// Decode turns codes into letters in place.
func (a Alphabet) Decode(codes []byte) {
	for ; a == DNA && len(codes) >= 8; codes = codes[8:] {
		binary.LittleEndian.PutUint64(codes, spellEach(binary.LittleEndian.Uint64(codes)))
	}
	letters := &tables[a].letters
	for i, code := range codes {
		codes[i] = letters[code]
	}
}

// spellEach turns the eight DNA codes of a word into letters. Each bit of a code adds its part to A.
func spellEach(word uint64) uint64 {
	low, middle, high := word&eachByte, word>>1&eachByte, word>>2&eachByte
	return 'A'*eachByte + ('C'-'A')*low + ('G'-'A')*middle + ('T'-'G'-'C'+'A')*(low&middle) + ('N'-'A')*high
}

const eachByte = 0x0101010101010101

// ReverseComplement turns DNA codes into those of the other strand, in place.
func ReverseComplement(codes []byte) {
	le := binary.LittleEndian
	for ; len(codes) >= 16; codes = codes[8 : len(codes)-8] {
		head, tail := codes[:8], codes[len(codes)-8:]
		first, last := le.Uint64(head), le.Uint64(tail)
		le.PutUint64(head, bits.ReverseBytes64(complementEach(last)))
		le.PutUint64(tail, bits.ReverseBytes64(complementEach(first)))
	}
	slices.Reverse(codes)
	for i, code := range codes {
		codes[i] = byte(complementEach(uint64(code)))
	}
}

// ReplaceN gives each N among DNA codes the code of a letter.
func ReplaceN(codes []byte, letter byte) {
	n, _ := DNA.Code('N')
	base, _ := DNA.Code(letter)
	for i := bytes.IndexByte(codes, n); i >= 0; i = bytes.IndexByte(codes, n) {
		for ; i < len(codes) && codes[i] == n; i++ {
			codes[i] = base
		}
		codes = codes[i:]
	}
}

// complementEach complements the eight codes of a word. It flips both low bits of each base; only N has the third.
func complementEach(word uint64) uint64 {
	isBase := ^word >> 2 & eachByte
	return word ^ 3*isBase
}
