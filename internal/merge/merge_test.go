package merge_test

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/merge"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newEnv(t *testing.T) job.Env {
	return job.Env{FS: indextest.Unsynced{}, Dir: t.TempDir(), Memory: 1 << 24, Threads: 3}
}

func open(t testing.TB, path string) *csafile.CSA {
	t.Helper()
	csa, err := csafile.Open(path)
	must(t, err)
	t.Cleanup(func() { must(t, csa.Close()) })
	return csa
}

func sorted(t *testing.T, a alphabet.Alphabet, sequences [][]byte) *csafile.CSA {
	t.Helper()
	path := filepath.Join(t.TempDir(), "csa")
	must(t, stages.SortSequences(indextest.Context(t, indextest.Tiny), newEnv(t), sequences, a, path))
	return open(t, path)
}

// A file's ID is a hash of its bytes. The cuts make either side the smaller.
func TestMergeGivesTheBytesOfOneSort(t *testing.T) {
	for _, c := range naive.Collections(4, 1500) {
		if len(c.Sequences) < 2 {
			continue
		}
		want := sorted(t, c.Alphabet, c.Sequences)
		for _, cut := range []int{1, len(c.Sequences) / 2, len(c.Sequences) - 1} {
			path := filepath.Join(t.TempDir(), "both")
			must(t, merge.Merge(t.Context(), newEnv(t), path, sorted(t, c.Alphabet, c.Sequences[:cut]), sorted(t, c.Alphabet, c.Sequences[cut:])))
			if open(t, path).File.ID != want.File.ID {
				t.Errorf("%s, cut after %d sequences: the bytes differ", c.Name, cut)
			}
		}
	}
}

func TestMergeRefuses(t *testing.T) {
	sequences := naive.Named(t, "similar", 900).Sequences
	dna, env, path := sorted(t, alphabet.DNA, sequences), newEnv(t), filepath.Join(t.TempDir(), "both")
	if err := merge.Merge(t.Context(), env, path, dna, sorted(t, alphabet.Protein, sequences)); err == nil {
		t.Error("it merged two alphabets")
	}
	env.Memory = 1000
	short, ok := errors.AsType[*job.MemoryError](merge.Merge(t.Context(), env, path, dna, dna))
	if !ok {
		t.Fatal("it did not ask for more than 1,000 bytes")
	}
	env.Memory = short.Need
	must(t, merge.Merge(t.Context(), env, path, dna, dna))
}

func TestCarriedSamplesAreThoseOfSorting(t *testing.T) {
	const rate = 5
	sequences := naive.Named(t, "reads", 3000).Sequences
	first, all := sorted(t, alphabet.DNA, sequences[:len(sequences)/2]), sorted(t, alphabet.DNA, sequences)
	env := newEnv(t)
	path := func(name string) string { return filepath.Join(env.Dir, name) }
	must(t, stages.Sample{CSA: first.File.Path, Rate: rate, Log: path("old.log")}.Build(t.Context(), env, path("old")))
	old, err := csafile.OpenSamples(path("old"), first)
	must(t, err)
	defer func() { must(t, old.Table.Close()) }()
	log, err := csafile.OpenSampleLog(t.Context(), env, all, rate, path("new.log"))
	must(t, err)
	defer func() { must(t, log.Close()) }()
	must(t, merge.CarrySamples(t.Context(), env, all, old, first.Symbols, log))

	want := naive.Sort(alphabet.DNA, sequences).ISA
	for window := range all.Geometry.Windows(all.Symbols) {
		_, hi := all.Geometry.Window(window, all.Symbols)
		if log.Has(window) != (hi <= first.Symbols) {
			t.Fatalf("window %d ends at %d and the old text at %d, but carried is %v", window, hi, first.Symbols, log.Has(window))
		}
		if !log.Has(window) {
			continue
		}
		words, err := log.Words(nil, window)
		must(t, err)
		from, end := log.Window(window)
		for sample := from; sample < end; sample++ {
			if got := log.Rows(words).At(sample - from); got != want[sample*rate] {
				t.Fatalf("sample %d has row %d, want %d", sample, got, want[sample*rate])
			}
		}
	}
}
