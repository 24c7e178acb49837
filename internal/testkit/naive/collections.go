package naive

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
)

// Collection is sequences of letters.
type Collection struct {
	Name      string
	Alphabet  alphabet.Alphabet
	Sequences [][]byte
}

// Collections returns one collection of each awkward shape, of about size symbols.
// Those of the bytes alphabet have no line ends in them.
func Collections(seed uint64, size int) []Collection {
	r := rand.New(rand.NewPCG(seed, uint64(size)))
	random := func(letters string, n int) []byte {
		s := make([]byte, n)
		for i := range s {
			s[i] = letters[r.IntN(len(letters))]
		}
		return s
	}
	many := func(count int, one func(i int) []byte) (sequences [][]byte) {
		for i := range count {
			sequences = append(sequences, one(i))
		}
		return sequences
	}
	genome, short := random("ACGT", size/6+1), random("ACGT", size/60+1)
	mutate := func(s []byte, changes int) []byte {
		s = slices.Clone(s)
		for range changes {
			s[r.IntN(len(s))] = "ACGTN"[r.IntN(5)]
		}
		return s
	}
	var anyByte []byte
	for b := range 256 {
		if b != '\n' && b != '\r' {
			anyByte = append(anyByte, byte(b))
		}
	}
	gap := bytes.Repeat([]byte("N"), size/4)
	dna := func(name string, sequences ...[]byte) Collection { return Collection{name, alphabet.DNA, sequences} }
	return []Collection{
		dna("one symbol", []byte("G")),
		dna("random", random("ACGT", size)),
		dna("some empty", many(12, func(i int) []byte { return random("ACGT", i%3%2*size/4) })...),
		dna("identical", many(6, func(int) []byte { return genome })...),
		dna("similar", many(6, func(int) []byte { return mutate(genome, 3) })...),
		dna("long runs", many(60, func(i int) []byte { return mutate(short, i%8/7) })...),
		dna("periodic", many(4, func(i int) []byte { return bytes.Repeat(random("ACG", i+1), size/4/(i+1)) })...),
		dna("all N", gap, gap[:size/8], gap),
		dna("gaps", slices.Concat(genome, gap, short, gap[:size/5], genome[:size/9]), slices.Concat(gap[:size/7], short)),
		dna("prefixes", many(10, func(int) []byte { return genome[:r.IntN(len(genome))+1] })...),
		dna("reads", many(size/10+1, func(int) []byte { return random("AC", r.IntN(20)+1) })...),
		{"proteins", alphabet.Protein, many(8, func(int) []byte { return random("ACDEFGHIKLMNPQRSTVWY*", size/8+1) })},
		{"bytes", alphabet.Bytes, many(3, func(int) []byte { return bytes.Repeat(append([]byte("text"), random(string(anyByte), size/6)...), 2) })},
	}
}

// Pangenomes returns collections of about size symbols whose runs are long enough for a ladder
// once that is a few thousand.
func Pangenomes(seed uint64, size int) []Collection {
	r := rand.New(rand.NewPCG(seed, uint64(size)))
	const length = 40
	copies := func(name string, a alphabet.Alphabet, letters string, vary func(genome []byte) []byte) Collection {
		c, genome := Collection{Name: name, Alphabet: a}, make([]byte, length)
		for i := range genome {
			genome[i] = letters[r.IntN(len(letters))]
		}
		for total := 0; total < size; total += len(c.Sequences[len(c.Sequences)-1]) + 1 {
			c.Sequences = append(c.Sequences, vary(slices.Clone(genome)))
		}
		return c
	}
	mutate := func(genome []byte) []byte {
		if r.IntN(50) == 0 {
			genome[r.IntN(length)] = "ACGT"[r.IntN(4)]
		}
		return genome
	}
	insert := func(unit string, most int) func([]byte) []byte {
		return func(genome []byte) []byte {
			return slices.Insert(genome, length/2, bytes.Repeat([]byte(unit), most-r.IntN(4)*r.IntN(2)*most/5)...)
		}
	}
	chain := copies("one chromosome", alphabet.DNA, "ACGT", mutate)
	chain.Sequences = [][]byte{bytes.Join(chain.Sequences, nil), nil}
	return []Collection{
		copies("variants", alphabet.DNA, "ACGT", mutate),
		copies("gaps that differ", alphabet.DNA, "ACGT", insert("N", 90)),
		copies("homopolymers", alphabet.DNA, "ACGT", insert("C", 60)),
		copies("a satellite", alphabet.DNA, "ACGT", insert("GGAAT", 40)),
		copies("protein copies", alphabet.Protein, "ACDEFGHIKLMNPQRSTVWY", mutate),
		chain,
		{"one gap", alphabet.DNA, [][]byte{slices.Concat([]byte("GATT"), bytes.Repeat([]byte("N"), size/4), []byte("ACA"))}},
	}
}

// ExactRepeats returns a few sequences of about size symbols in all. They are mostly one gap or exact tandem repeat, of which
// each has its own length. The seed decides the unit, which may itself hold an array.
func ExactRepeats(seed uint64, size int) Collection {
	r := rand.New(rand.NewPCG(seed, uint64(size)))
	random := func(length int) []byte {
		letters := Fresh(r, 4, length)
		for i, code := range letters {
			letters[i] = "ACGT"[code]
		}
		return letters
	}
	units := [][]byte{[]byte("N"), random(1), random(2 + r.IntN(5)), append(bytes.Repeat(random(2), 12), random(1+r.IntN(9))...)}
	unit, flanks := units[seed%4], [][]byte{nil, random(3), random(12)}
	c, count := Collection{Name: "exact repeats", Alphabet: alphabet.DNA}, 1+r.IntN(4)
	for range count {
		length := size/count - r.IntN(2)*r.IntN(size/count/2)
		array := bytes.Repeat(unit, length/len(unit)+1)[:length]
		c.Sequences = append(c.Sequences, slices.Concat(flanks[r.IntN(3)], array, flanks[r.IntN(3)]))
	}
	return c
}

// Haplotypes returns copies of a random genome, each with two more changes than the one before.
func Haplotypes(seed uint64, count, length int) (sequences [][]byte) {
	r := rand.New(rand.NewPCG(seed, uint64(length)))
	genome := make([]byte, length)
	for i := range genome {
		genome[i] = "ACGT"[r.IntN(4)]
	}
	for range count {
		sequences = append(sequences, genome)
		genome = slices.Insert(slices.Clone(genome), r.IntN(8), 'N')
		genome[len(genome)-1-r.IntN(8)] = "ACGT"[r.IntN(4)]
	}
	return sequences
}

// LongMinimal returns three DNA sequences that share a stretch. The first position of the last has a
// minimal value, whose match runs through all of it: one position on, the second sorts between the others.
func LongMinimal(stretch []byte) (sequences [][]byte) {
	for _, ends := range []string{"AA", "CC", "AG"} {
		sequences = append(sequences, slices.Concat([]byte(ends[:1]), stretch, []byte(ends[1:])))
	}
	return sequences
}

// Named returns one of Collections or Pangenomes.
func Named(t testing.TB, name string, size int) Collection {
	t.Helper()
	for _, c := range append(Collections(1, size), Pangenomes(1, size)...) {
		if c.Name == name {
			return c
		}
	}
	t.Fatalf("no collection is named %q", name)
	return Collection{}
}

// File spells sequences as lines for the bytes alphabet, and otherwise as FASTA whose
// records are named s<first>, s<first+1> and so on.
func File(a alphabet.Alphabet, sequences [][]byte, first int) (text []byte) {
	for i, sequence := range sequences {
		if a != alphabet.Bytes {
			text = fmt.Appendf(text, ">s%d\n", first+i)
		}
		text = append(append(text, sequence...), '\n')
	}
	return text
}

// BothStrands returns each DNA sequence followed by its reverse complement.
func BothStrands(sequences [][]byte) (both [][]byte) {
	for _, sequence := range sequences {
		var other []byte
		for _, letter := range slices.Backward(sequence) {
			other = append(other, "TGCAN"[bytes.IndexByte([]byte("ACGTN"), letter)])
		}
		both = append(both, sequence, other)
	}
	return both
}
