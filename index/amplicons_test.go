package index_test

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

var iupacBases = map[byte]string{'A': "A", 'C': "C", 'G': "G", 'T': "T", 'R': "AG", 'Y': "CT", 'K': "GT", 'B': "CGT", 'N': "ACGT"}

// bindings returns the mismatches of a primer at each offset of a strand.
func bindings(strand, primer []byte) (mismatches []int) {
	for offset := 0; offset+len(primer) <= len(strand); offset++ {
		count := 0
		for i, letter := range primer {
			if strings.IndexByte(iupacBases[letter], strand[offset+i]) < 0 {
				count++
			}
		}
		mismatches = append(mismatches, count)
	}
	return mismatches
}

// plainAmplicons binds the forward primer to one strand and the reverse primer to the other.
func plainAmplicons(sequences [][]byte, o index.AmpliconOptions, pairs []index.PrimerPair) (all []index.Amplicon) {
	strands := naive.BothStrands(sequences)
	for number, pair := range pairs {
		for i, strand := range strands {
			n, facing := len(strand), bindings(strands[i^1], pair.Reverse)
			for from, forward := range bindings(strand, pair.Forward) {
				for to := from + len(pair.Forward) + len(pair.Reverse); forward <= int(o.Mismatches) && to <= min(n, from+int(o.MaxLength)); to++ {
					p := index.Place{Record: uint64(i / 2), From: uint64(from), To: uint64(to)}
					if i%2 == 1 {
						p.From, p.To, p.Reverse = uint64(n-to), uint64(n-from), true
					}
					if reverse := facing[n-to]; reverse <= int(o.Mismatches) {
						all = append(all, index.Amplicon{Pair: number, Place: p, ForwardMismatches: uint8(forward), ReverseMismatches: uint8(reverse)})
					}
				}
			}
		}
	}
	return all
}

func TestAmpliconsAreThoseOfBruteForce(t *testing.T) {
	products := 0
	for i, c := range slices.Concat(naive.Collections(7, 1200), naive.Pangenomes(8, 4000)) {
		if c.Alphabet != alphabet.DNA {
			continue
		}
		r := rand.New(rand.NewPCG(uint64(i), 9))
		x := indextest.Open(t, indextest.Build(t, c, pipeline.Options{BothStrands: true, LCP: []string{"none"}}), index.Options{Threads: 1 + i%3, Work: t.TempDir()})
		strands := naive.BothStrands(c.Sequences)
		primer := func(strand []byte) []byte {
			from := r.IntN(len(strand) + 1)
			letters := append(slices.Clone(strand[from:min(from+1+r.IntN(9), len(strand))]), "ACGT"[r.IntN(4)])
			letters[r.IntN(len(letters))] = "ACGTRYKBN"[r.IntN(9)]
			return letters
		}
		for mismatches := range uint8(3) {
			var pairs []index.PrimerPair
			for range 4 {
				strand := r.IntN(len(strands))
				pairs = append(pairs, index.PrimerPair{Forward: primer(strands[strand]), Reverse: primer(strands[strand^1])})
			}
			pairs[0].Reverse = pairs[0].Forward
			o := index.AmpliconOptions{Mismatches: mismatches, MaxLength: 1 + r.Uint64N(300>>(2*mismatches))}
			var got []index.Amplicon
			for a, err := range x.Amplicons(t.Context(), o, pairs...) {
				if err != nil {
					t.Fatal(err)
				}
				got = append(got, a)
			}
			if want := plainAmplicons(c.Sequences, o, pairs); !slices.Equal(got, want) {
				t.Fatalf("%s, %q, %+v: %d products, want %d", c.Name, pairs, o, len(got), len(want))
			}
			products += len(got)
		}
	}
	if products < 10_000 {
		t.Errorf("only %d products were compared", products)
	}
}

func TestAmpliconsRefuse(t *testing.T) {
	both, done := openTwoGenomes()
	defer done()
	one := indextest.Open(t, indextest.Build(t, naive.Named(t, "random", 50), pipeline.Options{}), index.Options{})
	for message, c := range map[string]struct {
		x       *index.Index
		reverse string
	}{"--both-strands": {one, "GAT"}, "holds 'I'": {both, "GIT"}, "is empty": {both, ""}} {
		var failure error
		for _, err := range c.x.Amplicons(t.Context(), index.AmpliconOptions{}, index.PrimerPair{Forward: []byte("GA"), Reverse: []byte(c.reverse)}) {
			failure = cmp.Or(failure, err)
		}
		if failure == nil || !strings.Contains(failure.Error(), message) {
			t.Errorf("got %v, want %q", failure, message)
		}
	}
}

func ExampleIndex_Amplicons() {
	x, done := openTwoGenomes()
	defer done()

	pair := index.PrimerPair{Forward: []byte("CAAC"), Reverse: []byte("GRTA")}
	for a, err := range x.Amplicons(context.Background(), index.AmpliconOptions{}, pair) {
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("%+v\n", a.Place)
	}
	// Output:
	// {Record:0 From:11 To:21 Reverse:false}
	// {Record:2 From:0 To:10 Reverse:true}
}
