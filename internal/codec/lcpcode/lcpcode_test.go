package lcpcode

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

// A style says by how much i + PLCP[i] grows at position i.
type style struct {
	name string
	rise func(r *rand.Rand, i int) uint64
}

func sometimes(r *rand.Rand, oneIn int, most uint64) uint64 {
	if r.IntN(oneIn) > 0 {
		return 0
	}
	return 1 + r.Uint64N(most)
}

var styles = []style{
	{"dense", func(r *rand.Rand, _ int) uint64 { return sometimes(r, 2, 3) }},
	{"long", func(r *rand.Rand, _ int) uint64 { return sometimes(r, 200, 400) }},
	{"least", func(*rand.Rand, int) uint64 { return 0 }},
	{"every", func(*rand.Rand, int) uint64 { return 1 }},
	{"clustered", func(r *rand.Rand, i int) uint64 {
		if i/300%16 == 1 {
			return sometimes(r, 1, 2)
		}
		return 0
	}},
	{"gaps", func(r *rand.Rand, _ int) uint64 { return sometimes(r, 5, 8) + sometimes(r, 400, 3*longGroup) }},
	{"huge", func(r *rand.Rand, _ int) uint64 { return sometimes(r, 9, 1<<r.UintN(35)) }},
}

func randomPLCP(r *rand.Rand, size int, first uint64, s style) []uint64 {
	plcp, end := make([]uint64, size), first
	for i := range plcp {
		end = max(end+s.rise(r, i), uint64(i))
		plcp[i] = end - uint64(i)
	}
	return plcp
}

func stepsOf(plcp []uint64) (steps []Step) {
	for i, v := range plcp {
		if i+1 == len(plcp) || v < plcp[i+1]+1 {
			steps = append(steps, Step{uint32(i), v})
		}
	}
	return steps
}

func eachWindow(t *testing.T, check func(t *testing.T, plcp []uint64)) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, s := range styles {
		for _, size := range []int{1, 2, 3, 63, 64, 65, 256, 257, 1000, 20000} {
			for _, first := range []uint64{0, 5000, 1 << 47} {
				t.Run(fmt.Sprint(s.name, "/", size, "/", first), func(t *testing.T) { check(t, randomPLCP(r, size, first, s)) })
			}
		}
	}
	t.Run("largest", func(t *testing.T) { check(t, randomPLCP(r, 1<<20, 0, styles[3])) })
	t.Run("one step", func(t *testing.T) { check(t, randomPLCP(r, 1<<20, 1<<48, styles[2])) })
	t.Run("leap", func(t *testing.T) { check(t, []uint64{1, 0, 1 << 48, 1 << 48, 1<<48 - 1}) })
}

// encode also checks that the words follow what dst held, whatever its spare room held, without allocating.
func encode(t *testing.T, appendTo func(dst []uint64) []uint64) []uint64 {
	t.Helper()
	words := slices.Clip(appendTo(nil))
	again := slices.Repeat([]uint64{^uint64(0)}, 1+len(words))
	if allocs := testing.AllocsPerRun(1, func() { again = appendTo(again[:1]) }); allocs > 0 {
		t.Errorf("%v allocations", allocs)
	}
	if again[0] != ^uint64(0) || !slices.Equal(again[1:], words) {
		t.Fatal("the words depend on dst")
	}
	return words
}

type exact interface {
	At(i uint32) uint64
	Fill(from uint32, dst []uint64)
}

func checkExact(t *testing.T, view exact, plcp []uint64) {
	t.Helper()
	for i, want := range plcp {
		if got := view.At(uint32(i)); got != want {
			t.Fatalf("At(%d) = %d, want %d", i, got, want)
		}
	}
	r := rand.New(rand.NewPCG(2, 2))
	got := make([]uint64, len(plcp))
	for round, from, to := 0, 0, len(plcp); round < 12; round++ {
		view.Fill(uint32(from), got[:to-from])
		if !slices.Equal(got[:to-from], plcp[from:to]) {
			t.Fatalf("Fill of %d:%d differs", from, to)
		}
		from = r.IntN(len(plcp) + 1)
		to = min(from+r.IntN(2000), len(plcp))
	}
}

func TestRunsMatchesSlice(t *testing.T) {
	eachWindow(t, func(t *testing.T, plcp []uint64) {
		steps := stepsOf(plcp)
		checkExact(t, Runs(encode(t, func(dst []uint64) []uint64 { return AppendRuns(dst, steps) })), plcp)
	})
}

func TestPlainMatchesSlice(t *testing.T) {
	eachWindow(t, func(t *testing.T, plcp []uint64) {
		if plcp[len(plcp)-1] > plcp[0]+1<<26 {
			return // too long to write in unary
		}
		steps := stepsOf(plcp)
		checkExact(t, Plain(encode(t, func(dst []uint64) []uint64 { return AppendPlain(dst, steps) })), plcp)
	})
}

func TestSparseBoundsHold(t *testing.T) {
	eachWindow(t, func(t *testing.T, plcp []uint64) {
		steps := stepsOf(plcp)
		for _, c := range []struct{ q, bound uint32 }{{1, 0}, {2, 1}, {7, 0}, {16, 20}, {64, 256}, {1<<32 - 1, 1<<32 - 1}} {
			s := Sparse(encode(t, func(dst []uint64) []uint64 { return AppendSparse(dst, steps, c.q, c.bound) }))
			for i := len(plcp) - 1; i >= 0; i -= 1 + len(plcp)>>15 {
				lo, hi := s.Bounds(uint32(i))
				if lo > plcp[i] || hi < plcp[i] || hi-lo > uint64(c.bound) || uint32(i)%c.q == 0 && lo != hi {
					t.Fatalf("%+v: Bounds(%d) = %d, %d around %d", c, i, lo, hi, plcp[i])
				}
			}
			growth := steps[len(steps)-1].end() - steps[0].end()
			if extras := s[2]; extras > growth/(uint64(c.bound)+1) {
				t.Fatalf("%+v: %d extra samples for a growth of %d", c, extras, growth)
			}
		}
	})
}

func TestImpossibleStepsAreRefused(t *testing.T) {
	for _, steps := range [][]Step{{{3, 1}, {3, 5}}, {{0, 9}, {1, 8}}, {{0, 9}, {1, 2}}} {
		if panicOf(func() { AppendRuns(nil, steps) }) == nil {
			t.Errorf("%v was encoded", steps)
		}
	}
}

func panicOf(f func()) (p any) {
	defer func() { p = recover() }()
	f()
	return nil
}

func TestDamagedViewsEnd(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	const size = 700
	dst := make([]uint64, size)
	for round := range 3000 {
		steps := stepsOf(randomPLCP(r, size, 0, styles[round%6]))
		runs, plain, sparse := AppendRuns(nil, steps), AppendPlain(nil, steps), AppendSparse(nil, steps, 16, 8)
		for _, words := range [][]uint64{runs, plain, sparse} {
			words[r.IntN(1+r.IntN(len(words)))] ^= r.Uint64() & r.Uint64()
		}
		i := r.Uint32N(size)
		for _, query := range []func(){
			func() { Runs(runs).At(i) }, func() { Runs(runs).Fill(0, dst) },
			func() { Plain(plain).At(i) }, func() { Plain(plain).Fill(0, dst) },
			func() { Sparse(sparse).Bounds(i) },
		} {
			if p := panicOf(query); p != nil {
				if _, ok := p.(runtime.Error); !ok {
					t.Fatalf("panic %v is no index error", p)
				}
			}
		}
	}
}

func BenchmarkWindow(b *testing.B) {
	const size, lookups = 1 << 20, 1 << 16
	for _, s := range styles[:2] {
		r := rand.New(rand.NewPCG(4, 4))
		dst := randomPLCP(r, size, 0, s)
		steps := stepsOf(dst)
		runs, plain, sparse := Runs(AppendRuns(nil, steps)), Plain(AppendPlain(nil, steps)), Sparse(AppendSparse(nil, steps, 32, 256))
		run := func(name string, elements int, f func()) {
			b.Run(s.name+"/"+name, func(b *testing.B) {
				for b.Loop() {
					f()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*elements), "ns/element")
			})
		}
		lookUp := func(name string, at func(i uint32) uint64) {
			run(name, lookups, func() {
				for j := range lookups {
					dst[j] = at(r.Uint32N(size))
				}
			})
		}
		run("AppendRuns", len(steps), func() { runs = AppendRuns(runs[:0], steps) })
		run("AppendPlain", len(steps), func() { plain = AppendPlain(plain[:0], steps) })
		run("AppendSparse", len(steps), func() { sparse = AppendSparse(sparse[:0], steps, 32, 256) })
		lookUp("Runs.At", runs.At)
		lookUp("Plain.At", plain.At)
		lookUp("Sparse.Bounds", func(i uint32) uint64 { lo, hi := sparse.Bounds(i); return hi - lo })
		run("Runs.Fill", size, func() { runs.Fill(0, dst) })
		run("Plain.Fill", size, func() { plain.Fill(0, dst) })
	}
}
