package search_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/search"
	"github.com/slcp/slcp/internal/testkit/naive"
)

func randomBases(r *rand.Rand, length int) []byte {
	bases := make([]byte, length)
	for i := range bases {
		bases[i] = "ACGT"[r.IntN(4)]
	}
	return bases
}

// changed returns a copy with some of these letters in up to that many places.
func changed(r *rand.Rand, text []byte, places int, letters string) []byte {
	text = slices.Clone(text)
	for range places {
		text[r.IntN(len(text))] = letters[r.IntN(len(letters))]
	}
	return text
}

// Alleles come in several copies, of which some are cut short, and lie on both sides of the limit.
func TestLongPatternsAgainstBruteForce(t *testing.T) {
	for i, c := range []struct{ length, mismatches int }{{45, 5}, {100, 8}, {300, 15}} {
		r := rand.New(rand.NewPCG(7, uint64(i)))
		gene, flank := randomBases(r, c.length), randomBases(r, 10)
		collection := naive.Collection{Alphabet: alphabet.DNA}
		for range 5 {
			allele := slices.Concat(flank, changed(r, gene, r.IntN(2*c.mismatches), "ACGTN"), flank)
			collection.Sequences = append(collection.Sequences, allele, allele[len(flank):], allele[:r.IntN(len(allele))])
		}
		gapped := slices.Concat(gene[:c.length/3], bytes.Repeat([]byte("N"), c.length/2), gene[c.length/3+c.length/2:])
		patterns := [][]byte{gene, changed(r, gene, c.mismatches, "ACGT"), changed(r, gene, c.length/8, "RYKMN-"), gapped, randomBases(r, c.length)}
		s := newSubject(t, collection, i%2 == 1, 1+i%3)
		if len(s.bruteForce(gene, 0, search.Rules{Mismatches: uint8(c.mismatches)})) == 0 {
			t.Fatalf("%+v: no allele is near enough", c)
		}
		s.check(t, patterns, search.Rules{Mismatches: uint8(c.mismatches), Degenerate: i%2 == 0}, standard, bySeeds)
	}
}

func TestSeedsForTheMostMismatches(t *testing.T) {
	pattern := bytes.Repeat([]byte("A"), 256)
	collection := naive.Collection{Alphabet: alphabet.DNA, Sequences: [][]byte{pattern, bytes.Repeat([]byte("C"), 256)}}
	for _, only := range []int{0, 100, 255} {
		text := slices.Clone(collection.Sequences[1])
		text[only] = 'A'
		collection.Sequences = append(collection.Sequences, text)
	}
	newSubject(t, collection, false, 1).check(t, [][]byte{pattern}, search.Rules{Mismatches: 255}, bySeeds)
}

// Branching from the end of any of these would take a step for nearly every string in the text, at each of many lengths.
func TestLongPatternsTakeFewSteps(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 9))
	genome := randomBases(r, 30_000)
	s := newSubject(t, naive.Collection{Alphabet: alphabet.DNA, Sequences: [][]byte{genome, genome}}, false, 2)
	gene, ns := genome[1000:1300], bytes.Repeat([]byte("N"), 100)
	for name, c := range map[string]struct {
		pattern    []byte
		mismatches uint8
		count      uint64
	}{
		"a gene":         {changed(r, gene, 15, "ACGT"), 15, 2},
		"a short one":    {changed(r, gene[:100], 8, "ACGT"), 8, 2},
		"absent":         {randomBases(r, 300), 15, 0},
		"with codes":     {changed(r, gene, 40, "N"), 15, 2},
		"with a gap":     {slices.Concat(gene[:100], ns, gene[200:]), 10, 2},
		"ending in one":  {slices.Concat(gene[:100], ns), 5, 2},
		"and no changes": {slices.Concat(gene[:20], ns), 0, 2},
	} {
		steps := int64(0)
		s.env.Progress = func(more int64) { steps += more }
		searcher, err := search.NewSearcher(s.source, s.env, search.Rules{Mismatches: c.mismatches, Degenerate: true})
		if err != nil {
			t.Fatal(err)
		}
		counts, err := searcher.Count(t.Context(), [][]byte{c.pattern})
		if err != nil || counts[0] != c.count || steps > 10*int64(len(c.pattern)) {
			t.Errorf("%s: %v after %d steps, %v; want %d", name, counts, steps, err, c.count)
		}
	}
}
