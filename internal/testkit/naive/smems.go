package naive

import (
	"bytes"
	"index/suffixarray"
	"math/rand/v2"
	"slices"
)

// SMEM is the letters [From, To) of a query, and how often they occur.
type SMEM struct{ From, To, Count int }

// Matcher finds SMEMs among sequences of letters, straight from their definition.
type Matcher struct{ text *suffixarray.Index }

// NewMatcher takes every strand that counts.
func NewMatcher(sequences [][]byte) Matcher {
	return Matcher{suffixarray.New(bytes.Join(sequences, []byte{'$'}))}
}

// SMEMs returns the stretches of a query, of at least minLength letters, that occur at least
// minCount times and lie in no other that does.
func (m Matcher) SMEMs(query []byte, minLength, minCount int) (found []SMEM) {
	to := 0 // the furthest end of a stretch that occurs, among those that start no later
	for from := range query {
		before := to
		to = max(to, from)
		for to < len(query) && len(m.text.Lookup(query[from:to+1], minCount)) == minCount {
			to++
		}
		if to > before && to-from >= minLength {
			found = append(found, SMEM{from, to, len(m.text.Lookup(query[from:to], -1))})
		}
	}
	return found
}

// Mosaic returns about length letters of DNA: pieces of some sequences, of up to piece letters
// each, with stray letters and runs of one letter between them.
func Mosaic(r *rand.Rand, sequences [][]byte, length, piece int) (query []byte) {
	const letters = "ACGTN"
	for len(query) < length {
		source := sequences[r.IntN(len(sequences))]
		source = source[r.IntN(len(source)+1):]
		query = append(query, source[:min(len(source), r.IntN(piece+1))]...)
		query = append(query, slices.Repeat([]byte{letters[r.IntN(len(letters))]}, []int{0, 1, 1, r.IntN(40)}[r.IntN(4)])...)
	}
	return query
}
