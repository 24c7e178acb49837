package pfp

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/testkit/kernels"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/internal/testkit/runtest"
)

func source(c naive.Chunk) Source {
	return Source{Symbols: c.Reader(), Length: c.Length, Sigma: c.Sigma, AnchorShift: 12, WindowShift: 20, Threads: 2, Memory: 1 << 30}
}

// check sorts what Read takes of c, and returns how many sequences that was.
func check(t *testing.T, name string, c naive.Chunk, src Source) int {
	t.Helper()
	p, err := Read(t.Context(), src)
	if err != nil {
		t.Fatal(name, err)
	}
	defer p.Close()
	c.Sequences = c.Sequences[:p.Sequences()]
	if p.Sequences() == 0 {
		return 0
	}
	out := naive.SorterOutput{WindowShift: src.WindowShift, Threads: src.Threads}
	anchors, err := p.Sort(t.Context(), runtest.New(c.Sigma, src.Threads, out.Put).PutRuns, nil, func(int64) {})
	if err == nil {
		err = out.Check(c, src.AnchorShift, anchors)
	}
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return p.Sequences()
}

func lower(t *testing.T, limit *int, value int) {
	old := *limit
	*limit = value
	t.Cleanup(func() { *limit = old })
}

// withTriggers joins random short pieces, most of them triggers, so that phrases are
// short, end alike, and meet the ends of sequences and blocks in every way.
func withTriggers(r *rand.Rand, size int) naive.Chunk {
	c := naive.Chunk{Sigma: []int{2, 5, 256}[r.IntN(3)]}
	pieces := [][]byte{naive.Fresh(r, c.Sigma, 1), naive.Fresh(r, c.Sigma, 1), naive.Fresh(r, c.Sigma, 9)}
	for want := 4 + r.IntN(3); len(pieces) < want; {
		if window := naive.Fresh(r, c.Sigma, w); windowHash((*[w]byte)(window)) > triggerAbove {
			pieces = append(pieces, window)
		}
	}
	for most := 2 << r.IntN(7); size > 0; {
		var s []byte
		for range r.IntN(most) {
			s = append(s, pieces[r.IntN(len(pieces))]...)
		}
		s = s[min(r.IntN(2)*r.IntN(w), len(s)):]
		c.Sequences, size = append(c.Sequences, s), size-len(s)-1
	}
	return c
}

// withSatellites joins tandem repeats of a few units, with some letters changed. The
// keys further on in a node are then like the first keys of its neighbours.
func withSatellites(r *rand.Rand, size int) naive.Chunk {
	sigma := []int{2, 3, 5}[r.IntN(3)]
	units := [][]byte{naive.Fresh(r, sigma, 1), naive.Fresh(r, sigma, 2), naive.Fresh(r, sigma, 1+r.IntN(6))}
	var s []byte
	for len(s) < size {
		s = append(s, bytes.Repeat(units[r.IntN(len(units))], 1+r.IntN(60))...)
		s = append(s, naive.Fresh(r, sigma, r.IntN(4))...)
	}
	return naive.Chunk{Sigma: sigma, Sequences: [][]byte{s[:size/2], s[size/2 : size]}}
}

// lender is a text that forgets what it releases.
type lender struct {
	read     atomic.Int64
	text     []byte
	released int64
}

func (l *lender) ReadAt(codes []byte, offset int64) (int, error) {
	l.read.Add(int64(len(codes)))
	return copy(codes, l.text[offset:]), nil
}

func (l *lender) Release(offset int64) {
	l.released = offset
	clear(l.text[:offset])
}

func (l *lender) Restore(codes []byte, offset int64) error {
	copy(l.text[offset:], codes)
	return nil
}

func TestAParseThatIsGivenUpRestoresItsText(t *testing.T) {
	lower(t, &upperSpacing, 2)
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 7))
		c := []func(*rand.Rand, int) naive.Chunk{naive.RandomChunk, withTriggers}[seed%2](r, 16<<r.IntN(13))
		want := bytes.Join(c.Sequences, nil)
		l := &lender{text: slices.Clone(want)}
		src := source(c)
		src.Symbols, src.Lender, src.Threads, src.Memory = l, l, 1, 100<<10<<r.IntN(8)
		src.Checkpoints = checkpoints(t, time.Hour)
		p, err := Read(t.Context(), src)
		if err != nil {
			t.Fatal(err)
		}
		if p.Sequences() > 0 && l.released != int64(p.size.symbols-p.Sequences()) {
			t.Errorf("seed %d: %d of %d symbols were released", seed, l.released, p.size.symbols)
		}
		if err := p.giveUp(t.Context()); err != nil || !bytes.Equal(l.text, want) {
			t.Fatalf("seed %d: the text differs: %v", seed, err)
		}
	}
}

func TestEveryWindowATrigger(t *testing.T) {
	for code := range 256 {
		run := bytes.Repeat([]byte{byte(code)}, 3000)
		if windowHash((*[w]byte)(run)) <= triggerAbove {
			continue
		}
		if code < 5 {
			t.Fatalf("a run of base %d is a trigger", code)
		}
		c := naive.Chunk{Sigma: 256, Sequences: [][]byte{run, run[:w], run[:w+1], run[:1500]}}
		src := source(c)
		src.Memory, src.AnchorShift, src.WindowShift = 400<<10, 6, 8
		if check(t, fmt.Sprint("code ", code), c, src) != 4 {
			t.Fatal("a sequence was left")
		}
	}
}

func TestStopsAtItsMemory(t *testing.T) {
	c := naive.PangenomeChunk(rand.New(rand.NewPCG(1, 2)), 3000, 60)
	var taken []int
	for memory := int64(20 << 10); memory < 160<<10; memory += 14 << 10 {
		src := source(c)
		src.Memory, src.WindowShift = memory, 10
		taken = append(taken, check(t, fmt.Sprint(memory, " bytes"), c, src))
	}
	if !slices.IsSorted(taken) || taken[0] != 0 || len(slices.Compact(taken)) < 4 {
		t.Fatalf("growing budgets took %v sequences", taken)
	}
}

func TestTriggersMatchGo(t *testing.T) {
	kernels.Use(t, kernels.AVX2)
	r := rand.New(rand.NewPCG(1, 3))
	for _, sigma := range []int{2, 5, 256} {
		text, got, want := naive.Fresh(r, sigma, 64*200+triggerSlack), make([]uint64, 200), make([]uint64, 200)
		findTriggers(got, text)
		if triggersGo(want, text); !slices.Equal(got, want) || slices.Max(want) == 0 {
			t.Fatalf("the triggers differ over %d symbols", sigma)
		}
	}
}

func BenchmarkTriggers(b *testing.B) {
	found := make([]uint64, 4096)
	text := naive.Fresh(rand.New(rand.NewPCG(1, 4)), 4, 64*len(found)+triggerSlack)
	for name, find := range map[string]func([]uint64, []byte){"chosen": findTriggers, "go": triggersGo} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				find(found, text)
			}
		})
	}
}

func BenchmarkPangenome(b *testing.B) {
	src := source(naive.PangenomeChunk(rand.New(rand.NewPCG(1, 5)), 1<<20, 100))
	b.SetBytes(100 << 20)
	for b.Loop() {
		p, err := Read(b.Context(), src)
		if err == nil {
			_, err = p.Sort(b.Context(), func(int, int, uint64, uint16, []psi.Ones) error { return nil }, nil, func(int64) {})
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}

func TestATieLeavesTheOneBeforeItAlone(t *testing.T) {
	lower(t, &tieBatch, 1)
	for seed := range uint64(30) {
		c := withSatellites(rand.New(rand.NewPCG(seed, 9)), 20_000)
		check(t, fmt.Sprint("seed ", seed), c, source(c))
	}
}
