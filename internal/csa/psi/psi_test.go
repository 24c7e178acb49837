package psi

import (
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/internal/testkit/kernels"
)

const testSymbols = 6

// runsOf returns symbols in runs of up to 1<<lengthBits, with a marker first.
func runsOf(r *rand.Rand, n int, lengthBits func() int) []uint16 {
	bwt := make([]uint16, 1, n)
	for len(bwt) < n {
		symbol := uint16(1 + r.IntN(4))
		if r.IntN(200) == 0 {
			symbol = uint16(r.IntN(2) * (testSymbols - 1))
		}
		for range min(1+r.IntN(1<<lengthBits()), n-len(bwt)) {
			bwt = append(bwt, symbol)
		}
	}
	return bwt
}

func build(t testing.TB, bwt []uint16, windowShift uint) *Vector {
	check := checker(t)
	env := job.Env{FS: vfs.OS{}, Dir: t.TempDir(), Threads: 1}
	b, err := NewBuilder(env, testSymbols, windowShift)
	check(err)
	defer b.Close()
	for window, symbols := range slices.Backward(slices.Collect(slices.Chunk(bwt, 1<<windowShift))) {
		var codes []byte
		var markers []uint32
		for i, symbol := range symbols {
			codes = append(codes, byte(max(symbol, 1)-1))
			if symbol == 0 {
				markers = append(markers, uint32(i))
			}
		}
		copied, err := b.Copy(nil, 0, func() error { return b.PutBWT(0, window, codes, markers) })
		check(err)
		if window%2 == 1 { // the copy takes the place of what was put
			check(b.PutCopy(0, window, uint64(len(codes)), copied))
		}
	}
	return flush(t, env, b)
}

func checker(t testing.TB) func(error) {
	return func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
}

// flush writes a vector and maps it.
func flush(t testing.TB, env job.Env, b *Builder) *Vector {
	check := checker(t)
	path := filepath.Join(env.Dir, "bwt")
	out, err := frame.Create(env.FS, path, "bwt")
	check(err)
	_, err = b.Flush(t.Context(), out)
	check(err)
	check(out.Commit())
	file, err := frame.Open(path, "bwt", Sections, 0)
	check(err)
	t.Cleanup(func() { check(file.Close()) })
	check(file.Load(t.Context(), 1))
	return Open(file, b.symbols)
}

func TestKernelsAgreeWithCountingAndEachOther(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	kinds := map[uint64]bool{}
	for _, most := range []int{1, 4, 7, 10, 13, 15, 19} {
		bwt := runsOf(r, 20_000+min(40<<most, 1<<20+999), func() int { return max(most-r.IntN(3)*r.IntN(most), 0) })
		var bounds [][]uint16
		kernels.Each(t, kernels.All, func(t *testing.T) {
			v := build(t, bwt, uint(min(6+2*most, MaxWindowShift)))
			for number := range v.blocks.Len() / blockWords {
				kinds[v.block(number).kind()] = true
			}
			bounds = append(bounds, checkVector(t, v, bwt))
		})
		if len(slices.CompactFunc(bounds, slices.Equal)) > 1 {
			t.Errorf("the twins' run bounds differ for runs up to 2^%d", most)
		}
	}
	if !kinds[0] || !kinds[3] || !kinds[kindBitmap] || !kinds[kindWide] {
		t.Errorf("only the kinds %v were tried", kinds)
	}
}

func checkVector(t *testing.T, v *Vector, bwt []uint16) (before []uint16) {
	n := len(bwt)
	var counts [testSymbols]uint64
	ranks, wantRanks, asked := make([]uint64, n), make([]uint64, n), make([]uint16, n)
	for i, symbol := range bwt {
		ranks[i], asked[i] = uint64(i), uint16(i*7/3%testSymbols)
		wantRanks[i] = v.C(asked[i]) + counts[asked[i]]
		counts[symbol]++
	}
	v.RankAll(asked, ranks)
	if !slices.Equal(ranks, wantRanks) {
		t.Fatalf("the ranks are wrong")
	}
	symbols := make([]uint16, n-77)
	v.BWT(symbols, 77)
	if !slices.Equal(symbols, bwt[77:]) {
		t.Fatalf("the BWT reads back wrong")
	}
	return checkPsi(t, v, v.Psi, bwt)
}

func checkPsi(t *testing.T, v *Vector, psi func(rows, next []uint64, symbols, before []uint16), bwt []uint16) (before []uint16) {
	n := len(bwt)
	var counts [testSymbols]uint64
	rows, wantPsi := make([]uint64, n), make([]uint64, n)
	for i, symbol := range bwt {
		rows[i], wantPsi[v.C(symbol)+counts[symbol]] = uint64(i), uint64(i)
		counts[symbol]++
	}
	symbols, before := make([]uint16, n), make([]uint16, n)
	psi(rows, rows, symbols, before)
	run := 0
	for row, position := range wantPsi {
		run++
		if position == 0 || bwt[position-1] != bwt[position] {
			run = 0
		}
		if rows[row] != position || symbols[row] != bwt[position] || int(before[row]) > run || (before[row] == 0) != (run == 0) {
			t.Fatalf("Ψ(%d) is %d by symbol %d after %d, want %d by %d after %d", row, rows[row], symbols[row], before[row], position, bwt[position], run)
		}
	}
	return before
}

func TestInterleave(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	const words = 300
	random := func() (bitmap []uint64) {
		for range words + 1 {
			bitmap = append(bitmap, []uint64{0, ^uint64(0), r.Uint64(), r.Uint64() & r.Uint64() & r.Uint64()}[r.IntN(4)])
		}
		return bitmap
	}
	mask, sides, want := random()[:words], [2][]uint64{random(), random()}, make([]uint64, words)
	var taken [2]uint64
	for i := range uint64(64 * words) {
		side := bitAt(mask, i)
		want[i/64] |= bitAt(sides[side], taken[side]) << (i % 64)
		taken[side]++
	}
	kernels.Each(t, []kernels.Set{kernels.Go, kernels.PDEP}, func(t *testing.T) {
		got := make([]uint64, words)
		if Interleave(got, mask, sides[0], sides[1]); !slices.Equal(got, want) {
			t.Error("the bits are wrong")
		}
	})
}

// BenchmarkKernels gives the cost of a step in a vector that is larger than the caches.
func BenchmarkKernels(b *testing.B) {
	for name, lengthBits := range map[string]int{"short runs": 1, "long runs": 6} {
		r := rand.New(rand.NewPCG(5, 6))
		v := build(b, runsOf(r, 1<<26, func() int { return lengthBits }), MaxWindowShift)
		var rows [Batch]uint64
		var symbols, before [Batch]uint16
		for i := range rows {
			rows[i] = r.Uint64N(v.rows)
		}
		for _, set := range kernels.All {
			b.Run("psi/"+name+"/"+set.String(), func(b *testing.B) {
				kernels.Use(b, set)
				for range b.N/Batch + 1 {
					v.Psi(rows[:], rows[:], symbols[:], before[:])
				}
			})
			b.Run("rank/"+name+"/"+set.String(), func(b *testing.B) {
				kernels.Use(b, set)
				for range b.N/Batch + 1 {
					v.RankAll(symbols[:], rows[:])
					for i, row := range rows { // or the lanes would converge
						rows[i], symbols[i] = (row*0x9e3779b97f4a7c15+uint64(i))>>38, uint16(1+row%4)
					}
				}
			})
		}
	}
}
