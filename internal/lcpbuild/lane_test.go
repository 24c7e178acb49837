package lcpbuild_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/lcpbuild"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// A task of one window more than the scan takes still fits, and comes within a tenth of the limit.
func TestLanesNearTheirLimit(t *testing.T) {
	const span = lcpbuild.MaxSpan + 1
	g := job.Standard
	if most := span<<g.WindowShift/walk.Lanes + 1<<g.AnchorShift; most >= lcpbuild.StepLimit {
		t.Fatalf("a lane may take %d steps", most)
	}
	r := rand.New(rand.NewPCG(1, 2))
	genome := make([]byte, 20_011)
	for i := range genome {
		genome[i] = "ACGT"[r.IntN(4)]
	}
	c := naive.Collection{Name: "copies", Alphabet: alphabet.DNA}
	var text []byte
	for len(text) < span<<g.WindowShift-len(genome) {
		sequence := slices.Clone(genome)
		sequence[r.IntN(len(genome))] = "ACGT"[r.IntN(4)]
		c.Sequences = append(c.Sequences, sequence)
		text = append(append(text, sequence...), '$')
	}
	dir := indextest.BuildIn(indextest.Context(t, g), t, c, pipeline.Options{LCP: []string{"none"}, SARate: 16})
	x, err := store.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	runs := x.CSA.Runs
	loadErr := x.CSA.File.Load(t.Context(), 1)
	found, err := lcpbuild.ScanOneTask(t.Context(), x.CSA, span)
	if err := errors.Join(loadErr, err, x.Close()); err != nil || uint64(len(found)) != runs {
		t.Fatalf("%d minimal values for %d runs (%v)", len(found), runs, err)
	}
	var positions []uint64 // of each row, and of the row before
	for _, m := range found {
		positions = append(positions, m.Row, max(m.Row, 1)-1)
	}
	if err := indextest.Open(t, dir, index.Options{}).Batch(index.SA, positions, positions); err != nil {
		t.Fatal(err)
	}
	var farthest uint64
	for i, m := range found {
		a, b, want := text[positions[2*i]:], text[positions[2*i+1]:], uint64(0)
		for a[want] == b[want] && a[want] != '$' {
			want++
		}
		if m.Position != positions[2*i] || m.Value != want {
			t.Fatalf("found %+v, want the value %d at %d", m, want, positions[2*i])
		}
		farthest = max(farthest, m.Step)
	}
	if farthest < lcpbuild.StepLimit*9/10 {
		t.Errorf("no value lay further than %d steps into its lane", farthest)
	}
}
