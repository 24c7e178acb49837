package lines

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/testkit/kernels"
)

// anyWord has few ones, many, or about half.
func anyWord(r *rand.Rand) uint64 {
	sparse := r.Uint64() & r.Uint64() & r.Uint64()
	return []uint64{0, ^uint64(0), sparse, ^sparse, r.Uint64()}[r.IntN(5)]
}

func anyWords(r *rand.Rand, count int) (words []uint64) {
	for range count {
		words = append(words, anyWord(r))
	}
	return words
}

func anyLines(r *rand.Rand, count int) (lines []line) {
	for range count {
		l := line{low: anyWord(r), high: anyWord(r)}
		for i := range l.counts {
			l.counts[i] = byte(r.Uint32())
		}
		l.counts[flagsAt] = []byte{0, flipFirst, patched}[r.IntN(3)] | byte(1+r.IntN(mostJoined))<<joinedShift
		lines = append(lines, l)
	}
	return lines
}

func TestExtractPacksTheChosenBits(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		word, mask := anyWord(r), anyWord(r)
		var want uint64
		for bit := 63; bit >= 0; bit-- {
			if mask>>bit&1 == 1 {
				want = want<<1 | word>>bit&1
			}
		}
		if got := extract(word, mask); got != want {
			t.Fatalf("extract(%x, %x) = %x, not %x", word, mask, got, want)
		}
	}
}

func TestKernelsAgreeWithTheirTwins(t *testing.T) {
	kernels.Each(t, []kernels.Set{kernels.AVX2}, func(t *testing.T) { checkKernels(t, addPlainAVX2) })
	kernels.Each(t, []kernels.Set{kernels.AVX512}, func(t *testing.T) { checkKernels(t, addPlainAVX512) })
}

type addPlainKernel func(*strictList, *window, []line) int

func checkKernels(t *testing.T, addPlain addPlainKernel) {
	for seed := range uint64(200) {
		type result struct {
			chunk
			streams
			out, digits, stricts []uint64
			run                  uint64
		}
		pass := func(spread func(*chunk, *streams, []uint64), count func(*chunk, []uint64, []uint64, uint64) uint64) (x result) {
			r := rand.New(rand.NewPCG(seed, 2))
			size := 1 + r.IntN(20)
			x.chunk = chunk{anyLines(r, size), anyWords(r, size), anyWords(r, size), make([]uint64, size), make([]uint64, size)}
			x.out, x.digits, x.stricts = make([]uint64, bases*(size+3)), anyWords(r, size+3), anyWords(r, size+3)
			for base := range bases {
				x.carries[base], x.at[base] = r.Uint64N(2), uint64(64*base*(size+3)+r.IntN(64))
			}
			spread(&x.chunk, &x.streams, x.out)
			x.run = count(&x.chunk, x.digits, x.stricts, r.Uint64N(64))
			return x
		}
		if got, want := pass(spreadAVX2, countPassBMI2), pass(spreadGo, countPassGo); !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: a pass gives\n%x, and its twin\n%x", seed, got, want)
		}

		r := rand.New(rand.NewPCG(seed, 3))
		table := &Table{lines: anyLines(r, 8), windows: make([]window, 4), geometry: job.Geometry{WindowShift: 7}, bursts: seed%2 == 0}
		for i := range table.windows {
			table.windows[i].next, table.windows[i].values = [letters]uint64(anyWords(r, letters)), r.Uint64()
		}
		rows := make([]uint64, 1+r.IntN(Lanes))
		for i := range rows {
			rows[i] = r.Uint64N(8 * lineRows)
		}
		var next, slots [2][Lanes]uint64
		var left [2][Lanes]uint8
		got, want := table.step(rows, next[0][:], slots[0][:], &left[0]), stepGo(table, rows, next[1][:], slots[1][:], &left[1])
		for _, lane := range left[1][:want] {
			next[0][lane], slots[0][lane] = 0, 0
		}
		if !slices.Equal(left[0][:got], left[1][:want]) || next[0] != next[1] || slots[0] != slots[1] {
			t.Fatalf("seed %d: a step differs from its twin's", seed)
		}
		checkAddPlain(t, r, table, addPlain)
		checkAdvanceNear(t, r, table)
	}
}

func checkAddPlain(t *testing.T, r *rand.Rand, table *Table, addPlain addPlainKernel) {
	t.Helper()
	table.values = mem.Cast[Value](anyWords(r, 64))
	for i := range table.lines {
		flags := table.lines[i].counts[flagsAt] &^ (patched * byte(r.IntN(2)))
		table.lines[i].counts = [16]byte{0: byte(r.Uint32()), 3: 70, 6: 1, 9: byte(i), 12: byte(r.Uint32()), flagsAt: flags}
	}
	w, letter := &window{next: [letters]uint64{9, 10, 11, 12}, values: 5}, r.Uint64N(bases)
	var lists [2]strictList
	for i := range lists {
		lists[i] = strictList{Table: table, marks: make([]uint64, 8), listed: make([]byte, 3, 10*lineRows), letter: letter, lo: 7, to: 1000}
	}
	got, want := addPlain(&lists[0], w, table.lines), addPlainGo(&lists[1], w, table.lines)
	if got != want || !slices.Equal(lists[0].marks, lists[1].marks) || !slices.Equal(lists[0].listed, lists[1].listed) {
		t.Fatalf("%d lines give the strict values %v, and %d of the twin's %v", got, lists[0].listed, want, lists[1].listed)
	}
}

func checkAdvanceNear(t *testing.T, r *rand.Rand, table *Table) {
	t.Helper()
	table.starts = [letters + 1]uint64{1, 1000, 2000, 3000, 4000, 5000}
	for i := range table.lines {
		flags, count := table.lines[i].counts[flagsAt], byte(i%2*16)
		table.lines[i].counts = [16]byte{0: count, 3: count, 6: count, 9: count, flagsAt: flags}
		for letter := range letters {
			table.windows[i/2].next[letter] = table.starts[letter] + uint64(i/2*32)
		}
	}
	var guesses [Batch]uint64
	rows := make([]uint64, 1+r.IntN(Batch))
	for i := range rows {
		guesses[i] = r.Uint64N(uint64(len(table.lines)))
		rows[i] = table.starts[r.IntN(letters)] + 16*guesses[i] + r.Uint64N(40)
	}
	var left [2][Batch]uint8
	twinRows := slices.Clone(rows)
	got, want := advanceNearBMI2(table, rows, &guesses, &left[0]), advanceNearGo(table, twinRows, &guesses, &left[1])
	if !slices.Equal(left[0][:got], left[1][:want]) || !slices.Equal(rows, twinRows) {
		t.Fatalf("Ψ gives %v, and its twin %v", rows, twinRows)
	}
}
