package hunt

import (
	"fmt"
	"slices"
	"strings"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// A kinship is a way in which the records of a collection come from one text.
type kinship struct {
	name string
	// copies bounds how many times the records hold the text.
	copies int
	// next draws a record. The first of those so far is the text.
	next func(w writer, records [][]byte) []byte
}

var kinships = []kinship{
	{"alone", 1, nil},
	{"equal copies", 300, func(_ writer, records [][]byte) []byte { return records[0] }},
	{"a lineage", 300, func(w writer, records [][]byte) []byte { return w.mutant(Pick(w.Case, records...), w.Size(0, 7)) }},
	{"rare variants", 300, func(w writer, records [][]byte) []byte { return w.mutant(records[0], w.IntN(9)/8) }},
	{"prefixes", 60, func(w writer, records [][]byte) []byte {
		return records[0][:len(records[0])-w.Size(0, len(records[0]))]
	}},
	{"suffixes", 60, func(w writer, records [][]byte) []byte { return records[0][w.Size(0, len(records[0])):] }},
	{"rotations", 30, func(w writer, records [][]byte) []byte {
		at := w.IntN(len(records[0]))
		return slices.Concat(records[0][at:], records[0][:at])
	}},
	{"reads", 60, func(w writer, records [][]byte) []byte { return w.mutant(w.stretch(records[0], 150), w.IntN(4)/3) }},
	{"tiny records", 300, func(w writer, records [][]byte) []byte { return w.stretch(records[0], w.Size(0, 15)) }},
}

// stretch returns a part of a text, of at most that length.
func (w writer) stretch(s []byte, length int) []byte {
	at := w.IntN(len(s))
	return s[at:min(at+length, len(s))]
}

// family draws a text and its kin, of about so many symbols.
func (w writer) family(size int) [][]byte {
	t, k := Pick(w.Case, texts...), Pick(w.Case, kinships...)
	if w.OneIn(4) {
		k = kinships[0]
	}
	length := max(size/w.Size(1, k.copies), 1)
	records := [][]byte{t.draw(w, length)[:length]}
	for total := length + 1; total < size; total += len(records[len(records)-1]) + 1 {
		records = append(records, k.next(w, records))
	}
	switch w.IntN(8) {
	case 0:
		records = [][]byte{slices.Concat(records...)}
	case 1:
		records = append(records, records[0][:0])
	}
	Note(w.Case, "input", fmt.Sprintf("%s of %d symbols as %s in %d records", t.name, length, k.name, len(records)))
	return records
}

// Chunk draws about so many symbols, in one family or in several, as codes below sigma.
func (c *Case) Chunk(sigma, size int) naive.Chunk {
	w := writer{Case: c, gap: byte(Pick(c, sigma-1, sigma-1, c.IntN(sigma)))}
	if c.OneIn(2) {
		for code := range max(sigma-1, 1) { // as DNA has its bases
			w.codes = append(w.codes, byte(code))
		}
	} else {
		w.codes = naive.Fresh(c.Rand, sigma, c.Size(2, 2*sigma))
	}
	chunk, families := naive.Chunk{Sigma: Note(c, "sigma", sigma)}, Pick(c, 1, 1, 1, 2, 3)
	for range families {
		chunk.Sequences = append(chunk.Sequences, w.family(size/families)...)
	}
	if s := chunk.Sequences; c.OneIn(2) {
		c.Shuffle(len(s), func(i, j int) { s[i], s[j] = s[j], s[i] })
	}
	return chunk
}

// Sigma draws the size of an alphabet. Those at which symbols take one more bit are among them.
func (c *Case) Sigma() int {
	return Pick(c, 1, 2, 2, 3, 3, 4, 5, 5, 5, 5, 7, 8, 27, 127, 128, 255, 256)
}

// Collection is Chunk in letters, which are mostly DNA. It has no line ends.
func (c *Case) Collection(size int) naive.Collection {
	a := Pick(c, alphabet.DNA, alphabet.DNA, alphabet.DNA, alphabet.DNA, alphabet.DNA, alphabet.DNA, alphabet.Protein, alphabet.Bytes)
	return c.CollectionOf(a, size)
}

// signatureStarts are the first bytes of the byte-order marks, and of gzip, zstd and xz. A file of lines that began
// with one of those would rightly be decoded, and any sequence may begin a file.
const signatureStarts = "\xff\xfe\xef\x1f\x28\xfd"

// CollectionOf is Collection in one alphabet.
func (c *Case) CollectionOf(a alphabet.Alphabet, size int) naive.Collection {
	collection := naive.Collection{Name: c.Name(), Alphabet: a}
	for _, codes := range c.Chunk(a.Size(), size).Sequences {
		letters := make([]byte, len(codes))
		for i, code := range codes {
			if letters[i] = a.Letter(code); letters[i] == '\n' || letters[i] == '\r' {
				letters[i] = ' '
			}
		}
		if len(letters) > 0 && strings.IndexByte(signatureStarts, letters[0]) >= 0 {
			letters[0] = ' '
		}
		collection.Sequences = append(collection.Sequences, letters)
	}
	return collection
}
