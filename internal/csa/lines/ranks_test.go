package lines_test

import (
	"bytes"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/lines"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
)

func TestRanksAgreeWithCounting(t *testing.T) {
	h := naive.Haplotypes(1, 2, 3000)
	gapped := slices.Concat(h[0][:900], bytes.Repeat([]byte("N"), 200), h[1], []byte("N"), h[0])
	collections := [][][]byte{{gapped, h[1]}, {gapped[:1023]}} // the second fills its last line
	for _, c := range naive.Collections(2, 1500) {
		if c.Alphabet == alphabet.DNA {
			collections = append(collections, c.Sequences)
		}
	}
	for i, sequences := range collections {
		g := job.Geometry{WindowShift: uint(10 - i%5), AnchorShift: 4}
		env := job.Env{FS: indextest.Unsynced{}, Dir: t.TempDir(), Memory: 1 << 24, Threads: 3}
		path := filepath.Join(env.Dir, "csa")
		if err := stages.SortSequences(indextest.Context(t, g), env, sequences, alphabet.DNA, path); err != nil {
			t.Fatal(err)
		}
		csa, err := csafile.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		ranks, err := lines.NewRanks(t.Context(), env.Threads, lines.CSA{File: csa.File, BWT: csa.BWT, Runs: csa.Runs, Geometry: g}, func(uint64) {})
		if err != nil {
			t.Fatal(err)
		}
		checkRanks(t, ranks, sequences)
		ranks.Close()
		checkGaps(t, csa)
		if err := csa.Close(); err != nil {
			t.Fatal(err)
		}
	}
}

func checkRanks(t *testing.T, ranks *lines.Ranks, sequences [][]byte) {
	t.Helper()
	x := naive.Sort(alphabet.DNA, sequences)
	bwt, position := make([]uint16, len(x.SA)+1), 0 // no letter is in the row past the end
	for _, sequence := range sequences {
		for _, letter := range sequence {
			code, _ := alphabet.DNA.Code(letter)
			position++
			bwt[x.ISA[position]] = uint16(code) + 1
			next, symbols := []uint64{0}, []uint16{0}
			if ranks.LF(x.ISA[position:position+1], next, symbols); next[0] != x.ISA[position-1] || symbols[0] != uint16(code)+1 {
				t.Fatalf("LF at position %d gives row %d and symbol %d", position, next[0], symbols[0])
			}
		}
		position++
	}
	want := uint64(len(sequences))
	for symbol := uint16(1); int(symbol) <= alphabet.DNA.Size(); symbol++ {
		rows := make([]uint64, len(bwt))
		for row := range rows {
			rows[row] = uint64(row)
		}
		ranks.RankAll(slices.Repeat([]uint16{symbol}, len(rows)), rows)
		for row, got := range rows {
			if got != want {
				t.Fatalf("symbol %d has rank %d at row %d, want %d", symbol, got, row, want)
			}
			if bwt[row] == symbol {
				want++
			}
		}
	}
}

// checkGaps takes steps beside the CSA, from ranks that crowd so that counters go round.
func checkGaps(t *testing.T, csa *csafile.CSA) {
	t.Helper()
	gaps, err := lines.NewGaps(t.Context(), 3, lines.CSA{File: csa.File, BWT: csa.BWT, Runs: csa.Runs, Geometry: csa.Geometry}, func(uint64) {})
	if err != nil {
		t.Fatal(err)
	}
	defer gaps.Close()
	const steps = 20
	r, counts := rand.New(rand.NewPCG(csa.Symbols, 0)), make([]uint64, csa.Symbols+1)
	for step := range steps {
		symbols, ranks := make([]uint16, lines.Batch), make([]uint64, lines.Batch)
		for i := range ranks {
			symbols[i], ranks[i] = uint16(1+r.IntN(5)), csa.Symbols-r.Uint64N(csa.Symbols>>(step%10)+1)
			counts[ranks[i]]++
		}
		want := slices.Clone(ranks)
		csa.BWT.RankAll(symbols, want)
		if gaps.Step(symbols, ranks); !slices.Equal(ranks, want) {
			t.Fatalf("step %d gives %v, want %v", step, ranks, want)
		}
	}
	got := make([]uint64, lines.UnaryWords(csa.Symbols+steps*lines.Batch))
	want, at := slices.Clone(got), 0
	for _, count := range counts {
		for range count {
			want[at/64] |= 1 << (at % 64)
			at++
		}
		at++
	}
	if err := gaps.Unary(t.Context(), 3, got, func(uint64) {}); err != nil || !slices.Equal(got, want) {
		t.Fatalf("the gaps in unary are %x, want %x (%v)", got, want, err)
	}
}
