package chunksort

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/internal/testkit/runtest"
)

type sequences struct {
	io.ReaderAt
	collection naive.Chunk
}

func (s sequences) Length(_ context.Context, i int) (int64, bool, error) {
	return s.collection.Length(i)
}

// sortAll checks each chunk of a collection, and returns how each was sorted.
func sortAll(t *testing.T, c naive.Chunk, o Options) (methods []Method) {
	t.Helper()
	for o.Sigma = c.Sigma; len(c.Sequences) > 0; {
		var done atomic.Int64
		o.Progress = func(symbols int64) { done.Add(symbols) }
		chunk, err := Cut(t.Context(), sequences{c.Reader(), c}, o)
		if err != nil || chunk.Memory() > o.Memory {
			t.Fatalf("%+v: %v", o, err)
		}
		taken := naive.Chunk{Sigma: c.Sigma, Sequences: c.Sequences[:len(chunk.Lengths())]}
		out := naive.SorterOutput{WindowShift: o.WindowShift, Threads: o.Threads}
		methods = append(methods, chunk.method())
		anchors, err := chunk.SortInto(t.Context(), runtest.New(c.Sigma, o.Threads, out.Put), o.Progress)
		chunk.Close()
		if err == nil {
			err = out.Check(taken, o.AnchorShift, anchors)
		}
		n := taken.Reader().Size() + int64(len(taken.Sequences))
		if err != nil || done.Load() != n || len(taken.Sequences) > 1 && o.MaxSymbols > 0 && n > o.MaxSymbols {
			t.Fatalf("%+v: %d of %d symbols done: %v", o, done.Load(), n, err)
		}
		c.Sequences = c.Sequences[len(taken.Sequences):]
	}
	return methods
}

func (c *Chunk) method() Method {
	if c.parse != nil {
		return Parsed
	}
	return Induced
}

func TestEveryMethodAgreesWithSorting(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for i := range 60 {
		sortAll(t, naive.RandomChunk(r, 3000), Options{
			Memory: 1 << 30, Share: 1 << 30, MaxSymbols: int64(i % 2 * 1000), Threads: 1 + r.IntN(3),
			WindowShift: 6 + r.UintN(4), AnchorShift: 1 + r.UintN(5), Method: Method(i % 3),
		})
	}
}

func TestTheMethodFollowsRepetition(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	o := Options{Memory: 1 << 30, Share: 1 << 30, Threads: 2, WindowShift: 12, AnchorShift: 8}
	for copies, want := range map[int]Method{1: Induced, 5: Induced, 40: Parsed} {
		if got := sortAll(t, naive.PangenomeChunk(r, 200_000/copies, copies), o); len(got) != 1 || got[0] != want {
			t.Errorf("%d copies were sorted by %v, want %v", copies, got, want)
		}
	}
	o.Share = InducedMemory(100_000, 5)
	if got := sortAll(t, naive.PangenomeChunk(r, 40_000, 5), o); len(got) != 1 || got[0] != Parsed {
		t.Errorf("five copies that induced sorting would cut in two were sorted by %v", got)
	}
}

func TestNewTextIsInducedIfItsEndIsNear(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	c := naive.Chunk{Sigma: 5}
	for range 8 {
		c.Sequences = append(c.Sequences, naive.Fresh(r, 4, 20_000))
	}
	o := Options{Memory: 1 << 30, Share: InducedMemory(110_000, 5), Threads: 2, WindowShift: 12, AnchorShift: 8}
	for expected, want := range map[int64]Method{0: Parsed, 160_000: Induced, 1_600_000: Parsed} {
		o.Expected = func() int64 { return expected }
		if got := sortAll(t, c, o); got[0] != want {
			t.Errorf("with %d symbols expected, the chunks were sorted by %v, want %v first", expected, got, want)
		}
	}
}

func TestMemoryErrorNamesWhatWouldDo(t *testing.T) {
	c := naive.PangenomeChunk(rand.New(rand.NewPCG(3, 3)), 100_000, 1)
	o := Options{Sigma: c.Sigma, Memory: 200_000, Share: 200_000, Threads: 2, WindowShift: 12, AnchorShift: 8}
	_, err := Cut(t.Context(), sequences{c.Reader(), c}, o)
	short, ok := errors.AsType[*job.MemoryError](err)
	if !ok || short.What != "sorting a sequence of 100,000 symbols" {
		t.Fatalf("got %v", err)
	}
	o.Memory = short.Need
	sortAll(t, c, o)
}

// Every other suffix of these sequences is LMS, which is far more than the estimate has room for.
func TestATextWithManyLMSSuffixesGetsShorterChunks(t *testing.T) {
	const length, count = 4000, 16
	r := rand.New(rand.NewPCG(4, 4))
	c := naive.Chunk{Sigma: 5}
	for range count {
		s := naive.Fresh(r, 2, length)
		for i := 0; i < length; i += 2 {
			s[i] += 2
		}
		c.Sequences = append(c.Sequences, s)
	}
	memory := InducedMemory(count*(length+1), c.Sigma) + 4096
	o := Options{Sigma: c.Sigma, Memory: memory, Share: memory, Threads: 2, WindowShift: 12, AnchorShift: 8, Method: Induced}
	if got := sortAll(t, c, o); len(got) != 2 {
		t.Errorf("there were %d chunks", len(got))
	}
	c.Sequences = [][]byte{slices.Concat(c.Sequences...)}
	_, err := Cut(t.Context(), sequences{c.Reader(), c}, o)
	short, ok := errors.AsType[*job.MemoryError](err)
	if !ok {
		t.Fatalf("as one sequence they give %v", err)
	}
	o.Memory = short.Need
	sortAll(t, c, o)
}
