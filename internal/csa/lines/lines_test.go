package lines_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/lines"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/csatest"
	"github.com/slcp/slcp/internal/testkit/hunt"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
)

func TestHunt(t *testing.T) {
	hunt.Run(t, 80, func(c *hunt.Case) {
		hunt.Move(c, "chunkLines", lines.ChunkLines, c.Size(1, 7))
		collection := c.CollectionOf(alphabet.DNA, c.Symbols())
		model := csatest.Sort(alphabet.DNA, csatest.Once(collection.Sequences))
		csa, want := model.CSA(c, c.Geometry()), model.Base
		env := job.Env{FS: indextest.Unsynced{}, Dir: c.TempDir(), Memory: 1 << 24, Threads: c.Threads()}
		limit := hunt.Note(c, "cap", uint64(hunt.Pick(c, lines.MaxCap, c.Size(1, lines.MaxCap), 1+c.IntN(lines.MaxCap))))
		table, err := lines.New(c.Context(), env, lines.CSA{File: csa.File, BWT: csa.BWT, Runs: csa.Runs, Geometry: csa.Geometry}, limit, 0)
		c.Must(err)
		defer table.Close()
		values := valuesOf(want, limit)
		checkWalk(c.T, table, csa, want, values)
		checkStrict(c.T, table, want, values)
		checkPsi(c.T, table, want)
	})
}

// valuesOf returns the value of each position, by its definition, or 0 if it is not minimal.
func valuesOf(x *naive.Arrays, limit uint64) (values []lines.Value) {
	for i, value := range x.PLCP {
		next := (i + 1) % len(x.PLCP)
		switch {
		case !x.StartsRun(x.ISA[next]):
			values = append(values, 0)
		case value >= limit:
			values = append(values, lines.Value(limit)|lines.Minimal|lines.Long)
		case value <= x.PLCP[next]:
			values = append(values, lines.Value(value)|lines.Minimal|lines.Strict)
		default:
			values = append(values, lines.Value(value)|lines.Minimal)
		}
	}
	return values
}

func checkWalk(t *testing.T, table *lines.Table, csa *csafile.CSA, x *naive.Arrays, want []lines.Value) {
	t.Helper()
	w, err := table.NewWalker(csa.Text, csa.Symbols)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	rows := make([]uint64, csa.Symbols)
	for _, part := range [][2]uint64{{0, csa.Symbols / 2}, {csa.Symbols / 2, csa.Symbols}} {
		w.Walk(walk.Split(nil, csa.Text, part[0], part[1]), func() { w.Collect(rows, 0, 1) })
		var spot lines.Spot
		for position := w.Start; position < w.End; position++ {
			v := w.Values[position-w.Start]
			right := v == want[position]
			if want[position] == 0 {
				right = v > 0 && v < lines.Minimal && inOneRun(x, x.ISA[position+1], uint64(v))
			}
			spot = spot.Moved(position - w.Start - spot.Offset())
			if row := w.Row(&spot); !right || row != x.ISA[position] || row != rows[position] {
				t.Fatalf("position %d has the value %#x and the row %d", position, v, row)
			}
		}
	}
}

// inOneRun reports whether a row is in the same run as so many before it.
func inOneRun(x *naive.Arrays, row, before uint64) bool {
	return before == 0 || !x.StartsRun(row) && inOneRun(x, row-1, before-1)
}

func checkPsi(t *testing.T, table *lines.Table, x *naive.Arrays) {
	t.Helper()
	r := rand.New(rand.NewPCG(1, uint64(len(x.SA))))
	for row, position := range x.SA {
		other := r.IntN(len(x.SA))
		letter := x.Text[position]
		if table.StartAlike(uint64(other), uint64(row)) != (letter != 0 && letter == x.Text[x.SA[other]]) {
			t.Fatalf("wrong about the letters of the rows %d and %d", other, row)
		}
		if letter == 0 {
			continue
		}
		rows := []uint64{uint64(row)}
		if table.Advance(rows); rows[0] != x.ISA[position+1] {
			t.Fatalf("Ψ(%d) is %d, not %d", row, rows[0], x.ISA[position+1])
		}
	}
}

func checkStrict(t *testing.T, table *lines.Table, x *naive.Arrays, values []lines.Value) {
	t.Helper()
	const size = 401
	var got succinct.Small
	for lo := uint64(0); lo < uint64(len(x.SA)); lo += size {
		hi := min(lo+size, uint64(len(x.SA)))
		got = table.ListStrict(got, lo, hi)
		want := succinct.Small{Marks: make([]uint64, len(got.Marks))}
		for row := lo; row < hi; row++ {
			if values[x.SA[row]]&lines.Strict != 0 {
				want.Marks[(row-lo)/64] |= 1 << ((row - lo) % 64)
				want.Values = append(want.Values, byte(x.LCP[row]))
			}
		}
		if !slices.Equal(got.Marks, want.Marks) || !slices.Equal(got.Values, want.Values) {
			t.Fatalf("from row %d, %v and not %v", lo, got, want)
		}
	}
}
