package movi_test

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/export/movi"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/faultfs"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

func writeFile(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// refused checks the error of an export, and that it leaves nothing.
func refused(ctx context.Context, t *testing.T, dir, want string) {
	t.Helper()
	parent := t.TempDir()
	err := indextest.Open(t, dir, index.Options{}).ExportMovi(ctx, filepath.Join(parent, "movi"), index.MoviOptions{})
	if left, _ := os.ReadDir(parent); err == nil || !strings.Contains(err.Error(), want) || len(left) > 0 {
		t.Errorf("got %v and %v, want %q and nothing", err, left, want)
	}
}

func TestUnsuitableIndexesAreRefused(t *testing.T) {
	const remedy = "slcp build -o NEW --both-strands --n-as A "
	oneStrand := indextest.Build(t, naive.Collection{Alphabet: alphabet.DNA, Sequences: split("ACGT")}, pipeline.Options{})
	refused(t.Context(), t, oneStrand, remedy+oneStrand)
	withN := build(t, split("ACGT,GNT"), pipeline.Options{})
	refused(t.Context(), t, withN, remedy+withN)
	refused(t.Context(), t, indextest.Build(t, naive.Named(t, "proteins", 50), pipeline.Options{}), "needs an index of DNA")
	refused(t.Context(), t, build(t, split("ACGT"), pipeline.Options{LCP: []string{"none"}}), "slcp lcp")
}

func TestStrandsThatDoNotPairAreRefused(t *testing.T) {
	// An import compares only the starts of the second strands, and here the last has two letters exchanged far from its start.
	record := slices.Concat([]byte("GGAC"), haplotypes(4, 1, 100)[0])
	sequences := naive.BothStrands([][]byte{record, record})
	sequences[3] = append(sequences[3][:100:100], "TGCC"...)
	var bwt []byte
	for _, symbol := range naive.Sort(alphabet.DNA, sequences).BWT {
		bwt = append(bwt, "$ACGT"[symbol])
	}
	dir := filepath.Join(t.TempDir(), "index")
	_, err := pipeline.Import(indextest.Context(t, indextest.Tiny), dir, writeFile(t, t.TempDir(), "bwt", string(bwt)), "", pipeline.Options{BothStrands: true})
	if err != nil {
		t.Fatal(err)
	}
	refused(t.Context(), t, dir, "claims both strands")
}

func TestACancelledExportLeavesNothing(t *testing.T) {
	x := indextest.Open(t, build(t, haplotypes(5, 5, 200), pipeline.Options{}), index.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	parent := t.TempDir()
	err := x.ExportMovi(ctx, filepath.Join(parent, "movi"), index.MoviOptions{Progress: func(int64) { cancel() }})
	if left, _ := os.ReadDir(parent); !errors.Is(err, context.Canceled) || len(left) > 0 {
		t.Errorf("got %v and %v", err, left)
	}
}

func TestOnlyAnEarlierExportIsReplaced(t *testing.T) {
	first := indextest.Open(t, build(t, split("ACGT,CC"), pipeline.Options{}), index.Options{})
	second := indextest.Open(t, build(t, split("GATTACA"), pipeline.Options{}), index.Options{})
	dir := t.TempDir()
	for _, x := range []*index.Index{first, second} {
		if err := x.ExportMovi(t.Context(), dir, index.MoviOptions{}); err != nil {
			t.Fatal(err)
		}
		indextest.SameFiles(t, dir, export(t, x, index.MoviOptions{}))
	}
	for dir, name := range map[string]string{dir: "index.movi", t.TempDir(): "ref.fa"} {
		writeFile(t, dir, name, "the user's")
		before := indextest.Files(t, dir)
		if err := first.ExportMovi(t.Context(), dir, index.MoviOptions{}); err == nil || !strings.Contains(err.Error(), "already holds "+name) {
			t.Errorf("beside %s: %v", name, err)
		}
		indextest.SameFiles(t, dir, before)
	}
}

func TestTheFolderIsWholeOrAbsentAfterAnyFault(t *testing.T) {
	built := build(t, split("ACGT,CC"), pipeline.Options{})
	x := indextest.Open(t, built, index.Options{})
	genomes, err := x.Genomes(t.Context(), index.GenomeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	e, want := movi.Export{Source: indextest.Source(t, built), Genomes: genomes}, export(t, x, index.MoviOptions{})
	for _, fault := range faultfs.Faults {
		for k, struck := 0, true; struck; k++ {
			parent := t.TempDir()
			dir := filepath.Join(parent, "movi")
			fs, err := faultfs.New(parent, fault, k)
			if err != nil {
				t.Fatal(err)
			}
			failure := e.Write(t.Context(), job.Env{FS: fs, Dir: parent, Memory: 1 << 28, Threads: 1}, dir)
			if err := fs.Restart(); err != nil {
				t.Fatal(err)
			}
			struck = fs.Struck()
			_, absent := os.Stat(dir)
			if absent != nil && failure == nil || absent == nil && !maps.Equal(indextest.Files(t, dir), want) {
				t.Fatalf("%s at %d: %v, and the folder is not whole: %v", fault, k, failure, absent)
			}
			if left, _ := os.ReadDir(parent); fault == faultfs.FullDisk && absent != nil && len(left) > 0 {
				t.Errorf("%s at %d leaves %v", fault, k, left)
			}
		}
	}
}
