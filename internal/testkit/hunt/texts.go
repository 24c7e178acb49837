package hunt

import (
	"bytes"
	"slices"
)

// A writer draws texts and records from a few of an alphabet's codes.
type writer struct {
	*Case
	codes []byte // a code may be there more than once, and so be commoner
	gap   byte
}

// A text is a family of single sequences. It may give more symbols than it is asked for.
type text struct {
	name string
	draw func(w writer, length int) []byte
}

var texts = []text{
	{"fresh text", writer.fresh},
	{"skewed text", writer.skewed},
	{"a mosaic", writer.mosaic},
	{"satellites", writer.satellites},
	{"nested satellites", writer.nestedSatellites},
	{"gaps", writer.gaps},
	{"palindromes", writer.palindromes},
	{"a morphic word", writer.morphic},
	{"dispersed repeats", writer.dispersed},
}

func (w writer) fresh(length int) []byte {
	s := make([]byte, length)
	for i := range s {
		s[i] = Pick(w.Case, w.codes...)
	}
	return s
}

// mutant returns a copy with some substitutions, insertions, deletions and tandem duplications.
func (w writer) mutant(s []byte, changes int) []byte {
	s = slices.Clone(s)
	for ; changes > 0 && len(s) > 0; changes-- {
		at := w.IntN(len(s))
		end := min(at+w.Size(1, 30), len(s))
		switch w.IntN(8) {
		case 0:
			s = slices.Insert(s, at, w.fresh(end-at)...)
		case 1:
			s = slices.Delete(s, at, end)
		case 2:
			s = slices.Insert(s, at, slices.Clone(s[at:end])...)
		case 3:
			s[at] = w.gap
		default:
			s[at] = Pick(w.Case, w.codes...)
		}
	}
	return s
}

// skewed is mostly one code. Its suffixes share much, though no long stretch repeats.
func (w writer) skewed(length int) []byte {
	s := bytes.Repeat(w.fresh(1), length)
	others := w.fresh(w.Size(1, 7))
	for range length / w.Size(3, 40) {
		s[w.IntN(length)] = Pick(w.Case, others...)
	}
	return s
}

// mosaic joins a few words in any order, the first most often.
func (w writer) mosaic(length int) (s []byte) {
	words := make([][]byte, 2+w.IntN(3))
	for i := range words {
		words[i] = w.fresh(w.Size(1, 30))
	}
	for len(s) < length {
		s = append(s, words[w.Size(0, len(words)-1)]...)
	}
	return s
}

// satellites joins arrays of a few short units, with little between them.
func (w writer) satellites(length int) (s []byte) {
	units := make([][]byte, 1+w.IntN(4))
	for i := range units {
		units[i] = w.fresh(w.Size(1, 12))
	}
	for most := w.Size(8, 400); len(s) < length; {
		s = append(s, bytes.Repeat(Pick(w.Case, units...), 1+w.IntN(most))...)
		s = append(s, w.fresh(w.IntN(4))...)
	}
	return s
}

// nestedSatellites repeats a unit, and then repeats the array, as a centromere does.
func (w writer) nestedSatellites(length int) []byte {
	s := w.fresh(w.Size(1, 171))
	for len(s) < length {
		s = append(w.mutant(bytes.Repeat(s, w.Size(2, 16)), w.IntN(3)), w.fresh(1)...)
	}
	return s
}

// gaps has runs of one code, of lengths that are equal or close, between flanks that recur.
func (w writer) gaps(length int) (s []byte) {
	flanks := [][]byte{nil, w.fresh(w.Size(1, 40)), w.fresh(w.Size(1, 300))}
	for usual := w.Size(1, length+1); len(s) < length; {
		s = append(s, Pick(w.Case, flanks...)...)
		code := Pick(w.Case, w.gap, w.gap, w.gap, w.codes[0])
		s = append(s, bytes.Repeat([]byte{code}, Pick(w.Case, usual, usual+w.IntN(3), w.Size(1, usual)))...)
	}
	return s
}

// palindromes mirrors its text again and again.
func (w writer) palindromes(length int) []byte {
	s := w.fresh(w.Size(1, 60))
	for len(s) < length {
		mirror := slices.Clone(s[Pick(w.Case, 0, 0, w.IntN(len(s))):])
		slices.Reverse(mirror)
		s = slices.Concat(s, w.fresh(w.IntN(2)), mirror)
	}
	return s
}

// morphic is a word like Fibonacci's or that of Thue and Morse. Its parse, and its LMS suffixes, repeat at every level.
func (w writer) morphic(length int) []byte {
	words := [2][]byte{w.fresh(w.Size(1, 9)), w.fresh(w.Size(1, 9))}
	rules := [2][]int{{0, 1}, Pick(w.Case, []int{0}, []int{1, 0}, []int{0, 0}, []int{0, 0, 1})}
	for len(words[0]) < length {
		var next [2][]byte
		for i, rule := range rules {
			for _, word := range rule {
				next[i] = append(next[i], words[word]...)
			}
		}
		words = next
	}
	return words[0]
}

// dispersed copies stretches of itself from anywhere.
func (w writer) dispersed(length int) []byte {
	s := w.fresh(w.Size(1, 200))
	for most := w.Size(4, 2000); len(s) < length; {
		from := w.IntN(len(s))
		s = append(s, s[from:min(from+1+w.IntN(most), len(s))]...)
		s = append(s, w.fresh(w.IntN(3))...)
	}
	return s
}
