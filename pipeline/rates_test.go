package pipeline_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

func saRate(t *testing.T, dir string) uint64 {
	t.Helper()
	x, err := store.Open(dir)
	must(t, err)
	rate := x.Samples.Rate
	must(t, x.Close())
	return rate
}

func TestAutomaticRatesAreChosenAgain(t *testing.T) {
	genome := naive.Named(t, "random", 400).Sequences[:1]
	all := slices.Repeat(genome, 100)
	build := func(sequences [][]byte, first int) string {
		dir := newPath(t)
		must(t, errOf(pipeline.Build(tiny(t), dir, fasta(t, sequences, first), pipeline.Options{})))
		return dir
	}
	one, rest, whole := build(genome, 0), build(all[1:], 1), build(all, 0)
	if saRate(t, one) == saRate(t, whole) {
		t.Fatal("the collection does not call for another rate")
	}
	merged := newPath(t)
	must(t, errOf(pipeline.Merge(tiny(t), merged, []string{one, rest}, pipeline.Options{})))
	indextest.SameFiles(t, merged, indextest.Files(t, whole))
	must(t, errOf(pipeline.Add(tiny(t), one, fasta(t, all[1:], 1), pipeline.Options{})))
	indextest.SameFiles(t, one, indextest.Files(t, whole))
}

func TestAnOlderIndexKeepsItsRatesWithAWarning(t *testing.T) {
	dir := newPath(t)
	must(t, os.CopyFS(dir, os.DirFS("../index/testdata/v1")))
	old := saRate(t, dir)
	var notices string
	o := pipeline.Options{Notice: func(message string) { notices += message + "\n" }}
	copies := slices.Repeat([][]byte{[]byte(strings.Repeat("GATTACA", 300))}, 200)
	must(t, errOf(pipeline.Add(t.Context(), dir, fasta(t, copies, 1000), o)))
	if saRate(t, dir) != old || !strings.Contains(notices, "give --sa-rate auto") {
		t.Errorf("the rate went from %d to %d, and the notices are %q", old, saRate(t, dir), notices)
	}
	notices, o.SARate, o.LCPRate = "", pipeline.AutoRate, pipeline.AutoRate
	must(t, errOf(pipeline.LCP(t.Context(), dir, o)))
	if saRate(t, dir) <= 2*old || notices != "" {
		t.Errorf("the rate went from %d to %d, and the notices are %q", old, saRate(t, dir), notices)
	}
}
