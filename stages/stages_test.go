package stages_test

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/front"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
	"github.com/slcp/slcp/stages"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newEnv(t *testing.T) diskbwt.Env {
	return diskbwt.Env{FS: indextest.Unsynced{}, Dir: t.TempDir(), Memory: 1 << 24, Threads: 2}
}

func TestStagesGiveTheFilesOfABuild(t *testing.T) {
	for _, c := range naive.Collections(6, 900) {
		t.Run(c.Name, func(t *testing.T) {
			ctx, env := indextest.Context(t, indextest.Tiny), newEnv(t)
			path := func(kind store.Kind) string { return filepath.Join(env.Dir, string(kind)) }
			var sorted atomic.Int64
			sortEnv := env
			sortEnv.Progress = func(symbols int64) { sorted.Add(symbols) }
			must(t, stages.SortSequences(ctx, sortEnv, c.Sequences, c.Alphabet, path(store.CSA)))
			samples := stages.Sample{CSA: path(store.CSA), Rate: 9, Log: path("samples.log")}
			lcp := stages.LCP{CSA: path(store.CSA)}
			lcp.Options.Rate = 4
			lcp.Options.Paths = map[store.Kind]string{store.PLCP: path(store.PLCP), store.Sampled: path(store.Sampled)}
			stats, err := lcp.Build(ctx, env, path("lcp.log"), &samples)
			must(t, err)
			must(t, samples.Build(ctx, env, path(store.Samples)))
			must(t, stages.Ladder(ctx, env, path(store.CSA), path(store.Ladder)))
			digest, err := stages.Digest(ctx, env, path(store.CSA))
			must(t, err)

			if want := naive.Sort(c.Alphabet, c.Sequences); stats.Max != want.MaxLCP || sorted.Load() != int64(len(want.SA)) {
				t.Errorf("%+v after %d symbols, want a maximum of %d after %d", stats, sorted.Load(), want.MaxLCP, len(want.SA))
			}
			index := indextest.Build(t, c, pipeline.Options{SARate: 9, LCPRate: 4})
			m, err := store.ReadManifest(filepath.Join(index, store.ManifestName))
			must(t, err)
			if digest != front.DigestOf(m.Digest) {
				t.Errorf("the digest is %v, and that of the input %v", digest, m.Digest)
			}
			got, want := indextest.Files(t, env.Dir), indextest.Files(t, index)
			for kind, id := range m.Files {
				if kind != store.Names && got[string(kind)] != want[store.FileName(kind, id)] {
					t.Errorf("%s differs", kind)
				}
			}
		})
	}
}

func TestSortSequencesNamesMemoryThatDoes(t *testing.T) {
	for _, name := range []string{"random", "similar", "reads"} {
		c, env, ctx := naive.Named(t, name, 20_000), newEnv(t), indextest.Context(t, indextest.Tiny)
		env.Memory = 3000
		path := filepath.Join(env.Dir, "csa")
		short, ok := errors.AsType[*diskbwt.MemoryError](stages.SortSequences(ctx, env, c.Sequences, c.Alphabet, path))
		if !ok {
			t.Fatalf("%s: it did not ask for more than %d bytes", name, env.Memory)
		}
		env.Memory = short.Need
		must(t, stages.SortSequences(t.Context(), env, c.Sequences, c.Alphabet, path))
	}
}

func TestSortSequencesRefusesBadInput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "csa")
	for word, sequences := range map[string][][]byte{"at least one": nil, "sequences[1][2]": {[]byte("AC"), []byte("AC-T")}} {
		if err := stages.SortSequences(t.Context(), diskbwt.Env{}, sequences, diskbwt.DNA, path); err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got %v, want an error with %q", err, word)
		}
	}
}

func TestCheckStrands(t *testing.T) {
	one := naive.Named(t, "similar", 600).Sequences
	both := naive.BothStrands(one)
	shuffled := slices.Clone(both)
	shuffled[1] = slices.Clone(both[1])
	slices.Reverse(shuffled[1]) // the letter counts still fit
	for i, sequences := range [][][]byte{both, one, shuffled} {
		env := newEnv(t)
		path := filepath.Join(env.Dir, "csa")
		must(t, stages.SortSequences(t.Context(), env, sequences, diskbwt.DNA, path))
		if err := stages.CheckStrands(env, path); (err == nil) != (i == 0) {
			t.Errorf("collection %d: %v", i, err)
		}
	}
}
