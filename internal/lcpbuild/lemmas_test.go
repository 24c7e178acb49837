package lcpbuild_test

import (
	"testing"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// The paper's lemmas: R values are minimal, every other value is the next plus one, and
// with the strictly minimal ones and the extra samples no lookup passes the rate.
func TestLemmas(t *testing.T) {
	for i, c := range naive.Collections(11, 1500) {
		rate := uint64(1 + 3*i)
		x, err := store.Open(indextest.Build(t, c, pipeline.Options{LCPRate: int(rate)}))
		if err != nil {
			t.Fatal(err)
		}
		want, shift := naive.Sort(c.Alphabet, c.Sequences), x.CSA.Geometry.WindowShift
		n := x.CSA.Symbols
		symbols, before := make([]uint16, n), make([]uint16, n)
		x.CSA.BWT.Psi(want.ISA, make([]uint64, n), symbols, before)
		var minimal, samples, steps uint64
		for position := n - 1; position < n; position-- {
			row, value := want.ISA[position], want.PLCP[position]
			if before[position] == 0 {
				minimal++
			} else if value != want.PLCP[position+1]+1 {
				t.Fatalf("%s: position %d is not minimal, but its value does not follow from the next", c.Name, position)
			}
			var sample [1]uint64
			succinct.GetBatch([]succinct.Map{x.LCPs[store.Sampled].Window(int(row >> shift))}, []uint32{uint32(row % (1 << shift))}, sample[:])
			if sample[0] == value {
				samples, steps = samples+1, 0
				continue
			}
			steps++
			if sample[0] != succinct.Missing || steps > rate || value != want.PLCP[position+1]+1 {
				t.Fatalf("%s: position %d has the sample %d, %d steps from the next at rate %d", c.Name, position, sample[0], steps, rate)
			}
		}
		if most := want.StrictlyMinimalCount + n/rate + uint64(x.CSA.Geometry.Windows(n)); minimal != want.Runs || samples > most {
			t.Errorf("%s: %d minimal values for %d runs, and %d samples where %d do", c.Name, minimal, want.Runs, samples, most)
		}
		if err := x.Close(); err != nil {
			t.Fatal(err)
		}
	}
}
