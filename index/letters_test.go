package index_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// scanLetters joins the parts of each place.
func scanLetters(t *testing.T, x *index.Index, o index.LetterOptions) (texts []string, err error) {
	var text []byte
	err = x.ScanLetters(t.Context(), o, index.Sink[index.Part]{Visit: func(_ int, parts []index.Part) error {
		for _, p := range parts {
			if p.Place != uint64(len(texts)) || p.Offset != uint64(len(text)) || len(p.Letters) == 0 && (p.Offset > 0 || !p.Last) {
				t.Errorf("after %d places and %d letters comes %+v", len(texts), len(text), p)
			}
			if text = append(text, p.Letters...); p.Last {
				texts, text = append(texts, string(text)), nil
			}
		}
		return nil
	}})
	return texts, err
}

func TestLettersAreThoseOfTheInput(t *testing.T) {
	copies := naive.Collection{Name: "copies", Alphabet: alphabet.DNA, Sequences: slices.Repeat(append(naive.Haplotypes(3, 2, 2500), nil), 120)}
	for i, c := range slices.Concat(naive.Collections(1, 3000), naive.Pangenomes(2, 20000), []naive.Collection{copies}) {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			isDNA := c.Alphabet == alphabet.DNA
			dir := indextest.Build(t, c, pipeline.Options{BothStrands: isDNA && i%2 == 0, LCP: []string{"none"}})
			x := indextest.Open(t, dir, index.Options{Threads: 1 + i%3})
			var whole []string
			for _, sequence := range c.Sequences {
				whole = append(whole, string(sequence))
			}
			if got, err := scanLetters(t, x, index.LetterOptions{}); err != nil || !slices.Equal(got, whole) {
				t.Fatalf("the records differ: %v", err)
			}
			r := rand.New(rand.NewPCG(uint64(i), 1))
			var places []index.Place
			var want []string
			for range 1500 {
				record := r.IntN(len(whole))
				from := r.IntN(len(whole[record]) + 2)
				to := from + r.IntN(2+r.IntN(1+len(whole[record])))
				p := index.Place{Record: uint64(record), From: uint64(from), To: uint64(to), Reverse: isDNA && r.IntN(2) == 0}
				text := c.Sequences[record][min(from, len(whole[record])):min(to, len(whole[record]))]
				if p.Reverse {
					text = naive.BothStrands([][]byte{text})[1]
				}
				places, want = append(places, p), append(want, string(text))
			}
			if got, err := scanLetters(t, x, index.LetterOptions{Places: slices.Values(places)}); err != nil || !slices.Equal(got, want) {
				t.Fatalf("the places differ: %v", err)
			}
		})
	}
}

func TestLettersOfNoPlaceAreRefusedFirst(t *testing.T) {
	x := indextest.Open(t, indextest.Build(t, naive.Named(t, "random", 100), pipeline.Options{}), index.Options{})
	for _, bad := range []index.Place{{Record: x.Info().Records}, {From: 2, To: 1}} {
		got, err := scanLetters(t, x, index.LetterOptions{Places: slices.Values([]index.Place{{To: 3}, bad})})
		if !errors.Is(err, index.ErrRange) || got != nil {
			t.Errorf("%+v gives %q and %v", bad, got, err)
		}
	}
}
