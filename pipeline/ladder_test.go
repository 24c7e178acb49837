package pipeline_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

func TestPangenomesGetALadderAndAgreeWithSorting(t *testing.T) {
	for i, c := range naive.Pangenomes(2, 8000) {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(2, uint64(i)))
			ctx := indextest.Context(t, job.Geometry{WindowShift: 8 + r.UintN(4), AnchorShift: 3 + r.UintN(4)})
			o := pipeline.Options{SARate: 40 + r.IntN(200), LCPRate: 8 + r.IntN(200), Threads: 1}
			dir := indextest.BuildIn(ctx, t, c, o)
			if info := indextest.Open(t, dir, index.Options{}).Info(); info.Bytes["ladder"] == 0 {
				t.Fatalf("%d runs are too many for a ladder", info.Runs)
			}
			indextest.Check(t, dir, c.Alphabet, c.Sequences)
			want := indextest.Files(t, dir)
			o.Threads, o.ChunkSize = 3, int64(1000+r.IntN(3000))
			indextest.SameFiles(t, indextest.BuildIn(ctx, t, c, o), want)
			if c.Alphabet == alphabet.DNA {
				bwt, names := plainBWT(t, c.Sequences)
				imported := newPath(t)
				o.NOrder = "after-t"
				must(t, errOf(pipeline.Import(ctx, imported, bwt, names, o)))
				indextest.SameFiles(t, imported, want)
			}
		})
	}
}

func TestALadderThatDoesNotFitIsLeftOut(t *testing.T) {
	c := naive.Named(t, "variants", 8000)
	x := indextest.Open(t, indextest.Build(t, c, pipeline.Options{}), index.Options{Memory: 1})
	want := naive.Sort(c.Alphabet, c.Sequences)
	got := append([]uint64(nil), want.ISA...)
	must(t, x.Batch(index.LCP, got, got))
	if fmt.Sprint(got) != fmt.Sprint(want.PLCP) {
		t.Errorf("the samples give %v, want %v", got, want.PLCP)
	}
}
