package sais

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/sort/resume"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/testkit/naive"
)

func load(tb testing.TB, c naive.Chunk, anchorShift uint, threads int) *Text {
	tb.Helper()
	text, err := Load(tb.Context(), Source{
		Symbols: c.Reader(), Sequences: len(c.Sequences), Length: func(i int) int64 { return int64(len(c.Sequences[i])) },
		Sigma: c.Sigma, AnchorShift: anchorShift, Threads: threads,
	})
	if err != nil {
		tb.Fatal(err)
	}
	return text
}

func quiet(int64) {}

func check(t *testing.T, name string, c naive.Chunk, anchorShift uint, threads int) {
	t.Helper()
	want, text := c.Sort(anchorShift), load(t, c, anchorShift, threads)
	defer text.Close()
	lms := 0
	for _, s := range c.Sequences {
		var counter LMSCounter
		_, _ = counter.Write(s[:len(s)/2])
		_, _ = counter.Write(s[len(s)/2:])
		lms += counter.Count()
	}
	if lms != text.LMS {
		t.Fatalf("%s: counted %d LMS suffixes and loaded %d", name, lms, text.LMS)
	}
	if err := checkBWT(t.Context(), text, nil, want); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
}

func checkBWT(ctx context.Context, text *Text, at *resume.Checkpoints, want naive.SortedChunk) error {
	anchors := make([]uint64, len(want.Anchors))
	bwt, err := text.BWT(ctx, anchors, at, fingerprint(at), quiet)
	defer mem.Free(bwt)
	same := func(got byte, want int) bool { return want == naive.Marker || int(got) == want }
	switch {
	case err != nil:
		return err
	case !slices.EqualFunc(bwt, want.BWT, same):
		return errors.New("wrong BWT")
	case !slices.Equal(anchors, want.Anchors):
		return errors.New("wrong anchors")
	}
	return nil
}

func lower(t *testing.T, limit *int, value int) {
	old := *limit
	*limit = value
	t.Cleanup(func() { *limit = old })
}

// eachPath runs test with ties compared, named, and named in 64 bits.
func eachPath(t *testing.T, test func(t *testing.T)) {
	lower(t, &minPart, 16)
	lower(t, &longMatch, 3)
	t.Run("compared", test)
	lower(t, &tieEffort, 0)
	t.Run("named", test)
	lower(t, &wideFrom, 0)
	t.Run("wide", test)
}

func TestTinyCollections(t *testing.T) {
	for c := range naive.TinyChunks(2, 8) {
		check(t, fmt.Sprint(c), c, 1, 1)
	}
}

func TestLargeCollections(t *testing.T) {
	if testing.Short() {
		t.Skip("plain sorting is slow")
	}
	eachPath(t, func(t *testing.T) {
		check(t, "pangenome", naive.PangenomeChunk(rand.New(rand.NewPCG(1, 2)), 30_000, 12), 9, 3)
	})
}

// Deep coverage gives the large ties that pivots split.
func TestOverlappingReads(t *testing.T) {
	for seed := range uint64(24) {
		r := rand.New(rand.NewPCG(seed, 11))
		c, genome := naive.Chunk{Sigma: 2 + r.IntN(5)<<(seed%2*5)}, make([]byte, 40<<r.IntN(5))
		for i := range genome {
			genome[i] = byte(r.IntN(c.Sigma))
		}
		for range 100 + r.IntN(200) {
			read := slices.Clone(genome[r.IntN(len(genome)/4) : len(genome)-r.IntN(len(genome)/2)])
			if r.IntN(4) == 0 {
				read[r.IntN(len(read))] = byte(r.IntN(c.Sigma))
			}
			c.Sequences = append(c.Sequences, read)
		}
		lower(t, &tieEffort, 1000)
		check(t, fmt.Sprint("seed ", seed), c, uint(3+r.IntN(8)), 1+r.IntN(3))
	}
}

// A comparison takes up to 4,096 words at a time.
func TestVeryLongMatches(t *testing.T) {
	const length = 32_000
	r := rand.New(rand.NewPCG(1, 12))
	common := naive.Fresh(r, 256, length)
	c := naive.Chunk{Sigma: 256}
	for _, last := range []byte{7, 200, 3} {
		c.Sequences = append(c.Sequences, slices.Concat([]byte{255 - last}, common, []byte{last}))
	}
	lower(t, &tieEffort, 1000)
	lower(t, &longMatch, length) // or one that is remembered would stand for part of it
	check(t, "copies", c, 12, 1)
}

func TestLongRuns(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 10))
	for range 40 {
		c := naive.Chunk{Sigma: 2 + r.IntN(8), Sequences: make([][]byte, 1+r.IntN(2))}
		for i := range 2 + r.IntN(6) {
			s := &c.Sequences[i%len(c.Sequences)]
			*s = append(*s, bytes.Repeat([]byte{byte(r.IntN(c.Sigma))}, r.IntN(300))...)
		}
		check(t, fmt.Sprint(c), c, uint(3+r.IntN(8)), 1)
	}
}

func checkInts[I Index](t *testing.T, codes []byte, sigma, extra int) {
	t.Helper()
	text, sa := make([]I, len(codes)), make([]I, len(codes))
	for i, c := range codes {
		text[i] = I(c)
	}
	err := Ints(t.Context(), text, sa, make([]I, max(sigma, len(text)/2)+extra), sigma, func(uint64) {})
	want := naive.Chunk{Sequences: [][]byte{codes}}.Sort(0).SA[1:]
	if err != nil || !slices.EqualFunc(sa, want, func(a I, b int32) bool { return a == I(b) }) {
		t.Fatalf("%v: got %v, want %v (error %v)", codes, sa, want, err)
	}
}

func TestInts(t *testing.T) {
	for c := range naive.TinyChunks(2, 10) {
		checkInts[int32](t, bytes.Join(c.Sequences, []byte{2}), 3, 0)
	}
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 4))
		c := naive.RandomChunk(r, 8<<r.IntN(10))
		checkInts[int32](t, bytes.Join(c.Sequences, nil), c.Sigma, r.IntN(600))
		checkInts[int64](t, bytes.Join(c.Sequences, nil), c.Sigma, 0)
	}
}

func TestCancel(t *testing.T) {
	text := load(t, naive.PangenomeChunk(rand.New(rand.NewPCG(1, 5)), 20_000, 2), 20, 2)
	defer text.Close()
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := text.BWT(ctx, make([]uint64, 2), nil, 0, func(int64) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	cancel()
}

func BenchmarkBWT(b *testing.B) {
	const n = 16 << 20
	r := rand.New(rand.NewPCG(1, 6))
	for name, c := range map[string]naive.Chunk{
		"random":  naive.PangenomeChunk(r, n, 1),
		"related": naive.PangenomeChunk(r, n/4, 4),
		"protein": {Sigma: 27, Sequences: [][]byte{naive.Fresh(r, 20, n)}},
		"gap":     {Sigma: 5, Sequences: [][]byte{bytes.Repeat([]byte{4}, n)}},
		"tandem":  {Sigma: 5, Sequences: [][]byte{bytes.Repeat(naive.Fresh(r, 4, 128), n/128)}},
	} {
		b.Run(name, func(b *testing.B) {
			text := load(b, c, 10, 2)
			defer text.Close()
			anchors := make([]uint64, n>>10+len(c.Sequences))
			b.SetBytes(n)
			for b.Loop() {
				bwt, err := text.BWT(b.Context(), anchors, nil, 0, quiet)
				if err != nil {
					b.Fatal(err)
				}
				mem.Free(bwt)
			}
		})
	}
}

func BenchmarkInts(b *testing.B) {
	const n, sigma = 4 << 20, 1 << 18
	r := rand.New(rand.NewPCG(1, 7))
	text, sa, spare := make([]int32, n), make([]int32, n), make([]int32, n/2)
	for i := range text {
		text[i] = r.Int32N(sigma)
		if i >= n/32 && r.IntN(50) > 0 {
			text[i] = text[i-n/32]
		}
	}
	b.SetBytes(n)
	for b.Loop() {
		if err := Ints(b.Context(), text, sa, spare, sigma, func(uint64) {}); err != nil {
			b.Fatal(err)
		}
	}
}
