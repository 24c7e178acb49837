package index_test

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"iter"
	"log"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

func all[T any](values iter.Seq2[T, error]) (list []T, err error) {
	for value, err := range values {
		if err != nil {
			return nil, err
		}
		list = append(list, value)
	}
	return list, nil
}

// longCalls makes each call that keeps to the budget, and returns its error by name.
func longCalls(ctx context.Context, t *testing.T, x *index.Index) map[string]error {
	exact, repeats, pattern := index.SearchOptions{}, index.RepeatOptions{MinLength: 8}, []byte("ACG")
	return map[string]error{
		"Counts":         second(x.Counts(ctx, exact, pattern)),
		"CountsByGenome": second(all(x.CountsByGenome(ctx, exact, nil, pattern))),
		"Search":         second(all(x.Search(ctx, exact, pattern))),
		"Kmers":          second(x.Kmers(ctx, index.KmerOptions{})),
		"Unique":         second(all(x.Unique(ctx, index.UniqueOptions{}))),
		"Repeats":        second(all(x.Repeats(ctx, repeats))),
		"RepeatHits":     second(all(x.RepeatHits(ctx, repeats))),
		"MUMs":           second(all(x.MUMs(ctx, index.MUMOptions{}))),
		"ScanMEMs":       x.ScanMEMs(ctx, index.MEMOptions{}, index.QueryFiles{Paths: []string{"-"}, Stdin: strings.NewReader(">q\nACGT\n")}, index.Sink[index.Query]{}),
		"Verify":         x.Verify(ctx, index.VerifyOptions{}),
		"Export":         x.Export(ctx, io.Discard, index.ExportOptions{Format: "bre"}),
		"ExportFile":     x.ExportFile(ctx, filepath.Join(t.TempDir(), "x"), index.ExportOptions{Format: "rlcp"}),
	}
}

func TestLongCallsStopForTheContextTheBudgetAndClose(t *testing.T) {
	dir := indextest.Build(t, naive.Named(t, "similar", 600), pipeline.Options{BothStrands: true})
	x := indextest.Open(t, dir, index.Options{})
	check := func(when string, results map[string]error, ok func(error) bool) {
		for name, err := range results {
			if !ok(err) {
				t.Errorf("%s %s: %v", name, when, err)
			}
		}
	}
	check("with room", longCalls(t.Context(), t, x), func(err error) bool { return err == nil })
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	check("after its context", longCalls(ended, t, x), func(err error) bool { return errors.Is(err, context.Canceled) })
	check("in a mebibyte", longCalls(t.Context(), t, indextest.Open(t, dir, index.Options{Memory: 1 << 20})), func(err error) bool {
		short, ok := errors.AsType[*diskbwt.MemoryError](err)
		need, _ := index.NeededMemory(err)
		return ok && short.Need > 1<<20 && need == short.Need
	})
	if err := x.Close(); err != nil {
		t.Fatal(err)
	}
	x.Evict()
	check("after Close", longCalls(t.Context(), t, x), func(err error) bool { return errors.Is(err, fs.ErrClosed) })
}

func TestBadOptionsAreErrors(t *testing.T) {
	ctx, dir := t.Context(), indextest.Build(t, naive.Named(t, "similar", 600), pipeline.Options{})
	x := indextest.Open(t, dir, index.Options{})
	foreign, err := indextest.Open(t, dir, index.Options{}).Genomes(ctx, index.GenomeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for want, err := range map[string]error{
		"pattern is empty":     second(x.Counts(ctx, index.SearchOptions{Mismatches: 1}, nil)),
		"from 1 to 2^32":       second(x.Kmers(ctx, index.KmerOptions{MaxK: -1})),
		"k cannot be negative": second(all(x.Unique(ctx, index.UniqueOptions{K: -1}))),
		"1 or more":            second(all(x.Repeats(ctx, index.RepeatOptions{}))),
		"2 or more":            second(all(x.MUMs(ctx, index.MUMOptions{MinGenomes: 1}))),
		"in 1000 genomes":      second(all(x.MUMs(ctx, index.MUMOptions{MinGenomes: 1000}))),
		"of this index":        second(all(x.MUMs(ctx, index.MUMOptions{Genomes: foreign}))),
		"not of the form":      second(x.Genomes(ctx, index.GenomeOptions{Rule: "pansn"})),
		"out of range":         second(foreign.AppendName(nil, foreign.Len())),
		"unknown format":       x.Export(ctx, io.Discard, index.ExportOptions{}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// Each record is the first with an N of its own, so there are many matches, in several batches.
func TestMUMsOutliveTheirBatches(t *testing.T) {
	const genomes, gap = 150, 16
	r := rand.New(rand.NewPCG(1, 2))
	first := naive.Fresh(r, 4, (genomes+1)*gap)
	alphabet.DNA.Decode(first)
	c := naive.Collection{Alphabet: alphabet.DNA}
	for g := range genomes {
		c.Sequences = append(c.Sequences, slices.Clone(first))
		c.Sequences[g][(g+1)*gap] = 'N'
	}
	x := indextest.Open(t, indextest.BuildIn(indextest.Context(t, job.Standard), t, c, pipeline.Options{}), index.Options{Threads: 2})
	found, err := all(x.MUMs(t.Context(), index.MUMOptions{MinLength: gap - 1}))
	if err != nil || len(found) != genomes+1 {
		t.Fatalf("%d matches: %v", len(found), err)
	}
	for i, m := range found[1:] {
		want := index.MUM{Number: uint64(i + 2), Length: gap - 1}
		for g := range uint64(genomes) {
			want.Copies = append(want.Copies, index.Copy{Genome: g, Record: g, From: uint64((i+1)*gap + 1)})
		}
		if !reflect.DeepEqual(m, want) {
			t.Fatalf("got %v, want %v", m, want)
		}
	}
	for range x.MUMs(t.Context(), index.MUMOptions{MinLength: gap - 1}) {
		break // the search must end with the loop
	}
}

func TestALadderThatDoesNotFitIsWarnedOfOnce(t *testing.T) {
	c := naive.Collection{Alphabet: alphabet.DNA, Sequences: slices.Repeat(naive.Named(t, "random", 200).Sequences, 100)}
	var warnings strings.Builder
	x := indextest.Open(t, indextest.Build(t, c, pipeline.Options{SARate: 256}), index.Options{Memory: 1 << 20, Warnings: log.New(&warnings, "", 0)})
	if err := errors.Join(second(x.At(index.SA, 500)), second(x.At(index.SA, 600))); err != nil || strings.Count(warnings.String(), "ladder") != 1 {
		t.Errorf("%v; the warnings are %q", err, &warnings)
	}
}
