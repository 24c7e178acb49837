package index_test

import (
	"bytes"
	"errors"
	"io/fs"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

func collect(t *testing.T, x *index.Index, a index.Array, from, to uint64) (values []uint64, err error) {
	for value, err := range x.Range(t.Context(), a, from, to) {
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

func TestRangesAndSingleValuesFromManyGoroutines(t *testing.T) {
	c := naive.Named(t, "gaps", 2000)
	dir := indextest.Build(t, c, pipeline.Options{LCP: indextest.AllKinds})
	arrays := indextest.Expect(c.Alphabet, naive.Sort(c.Alphabet, c.Sequences))
	var group sync.WaitGroup
	for i, via := range indextest.AllKinds {
		x := indextest.Open(t, dir, index.Options{Via: via, Threads: 1 + i%3})
		for a, want := range arrays {
			group.Go(func() {
				r := rand.New(rand.NewPCG(uint64(i), uint64(a)))
				for scale := range 10 {
					from := r.Uint64N(x.Len())
					to := from + r.Uint64N(x.Len()-from+1)>>scale
					if got, err := collect(t, x, a, from, to); err != nil || !slices.Equal(got, want[from:to]) {
						t.Errorf("%v[%d:%d] via %s is %v (%v)", a, from, to, via, got, err)
					}
					if got, err := x.At(a, from); err != nil || got != want[from] {
						t.Errorf("%v[%d] via %s is %d (%v), want %d", a, from, via, got, err, want[from])
					}
				}
			})
		}
	}
	group.Wait()
}

func TestSearchAndExtractAgreeWithTheText(t *testing.T) {
	for i, c := range naive.Collections(2, 1000) {
		both, sequences, strands := c.Alphabet == alphabet.DNA && i%2 == 0, c.Sequences, 1
		if both {
			sequences, strands = naive.BothStrands(sequences), 2
		}
		x := indextest.Open(t, indextest.Build(t, c, pipeline.Options{BothStrands: both}), index.Options{})
		r := rand.New(rand.NewPCG(2, uint64(i)))
		for range 20 {
			record := r.IntN(len(c.Sequences))
			text := c.Sequences[record]
			from := r.IntN(len(text) + 1)
			to := from + r.IntN(len(text)-from+1)>>r.IntN(6)
			if got, err := x.Extract(uint64(record), uint64(from), uint64(to)); err != nil || !bytes.Equal(got, text[from:to]) {
				t.Fatalf("%s: extracted %q (%v), want %q", c.Name, got, err, text[from:to])
			}
			pattern := append(slices.Clone(text[from:to]), "AC"[r.IntN(2)])
			if to > from && r.IntN(2) == 0 {
				pattern = text[from:to]
			}
			var got []index.Place
			for place, err := range x.Locate(t.Context(), pattern) {
				got = append(got, place)
				if err != nil {
					t.Fatal(err)
				}
			}
			want := places(sequences, strands, pattern)
			if count, err := x.Count(pattern); err != nil || count != uint64(len(want)) || !slices.Equal(got, want) {
				t.Fatalf("%s: %q occurs %d times (%v), at %v; want %v", c.Name, pattern, count, err, got, want)
			}
		}
	}
}

func places(sequences [][]byte, strands int, pattern []byte) (found []index.Place) {
	for i, sequence := range sequences {
		for at := range sequence {
			from, reverse := at, i%strands == 1
			if bytes.HasPrefix(sequence[at:], pattern) {
				if reverse {
					from = len(sequence) - at - len(pattern)
				}
				found = append(found, index.Place{Record: uint64(i / strands), From: uint64(from), To: uint64(from + len(pattern)), Reverse: reverse})
			}
		}
	}
	return found
}

func second[T any](_ T, err error) error { return err }

func TestBadArgumentsAreErrors(t *testing.T) {
	dir := indextest.Build(t, naive.Named(t, "random", 100), pipeline.Options{LCP: []string{"none"}})
	x := indextest.Open(t, dir, index.Options{})
	for i, err := range []error{
		second(x.At(index.SA, 101)), second(x.At(index.Text, 1<<63)), second(x.Record(1)), second(x.Extract(0, 5, 101)), second(x.Extract(0, 6, 5)),
		second(x.Place(99, 101)), second(collect(t, x, index.BWT, 0, 102)), second(collect(t, x, index.BWT, 9, 8)),
	} {
		if !errors.Is(err, index.ErrRange) {
			t.Errorf("call %d: %v", i, err)
		}
	}
	for i, err := range []error{
		second(x.At(index.LCP, 0)), second(x.At(99, 0)), second(x.Count(nil)), x.Batch(index.SA, nil, []uint64{0}),
		x.Scan(t.Context(), index.Scan{Arrays: []index.Array{index.SA, index.ISA}, To: 1}),
		second(index.Open(dir, index.Options{Via: "dac"})), second(index.Open(t.TempDir(), index.Options{})),
	} {
		if err == nil {
			t.Errorf("call %d succeeded", i)
		}
	}
	if err := errors.Join(x.Close(), second(x.At(index.SA, 0))); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("after Close: %v", err)
	}
}

func TestAnOpenIndexOutlivesAChange(t *testing.T) {
	c := naive.Named(t, "similar", 600)
	dir := indextest.Build(t, c, pipeline.Options{})
	x := indextest.Open(t, dir, index.Options{})
	if _, err := pipeline.LCP(t.Context(), dir, pipeline.Options{LCP: []string{"none"}}); err != nil {
		t.Fatal(err)
	}
	if kinds := indextest.Open(t, dir, index.Options{}).Info().Kinds; len(kinds) > 0 {
		t.Fatalf("the folder still has %v", kinds)
	}
	if got, err := collect(t, x, index.LCP, 0, x.Len()); err != nil || !slices.Equal(got, naive.Sort(c.Alphabet, c.Sequences).LCP) {
		t.Errorf("got %v, %v", got, err)
	}
}
