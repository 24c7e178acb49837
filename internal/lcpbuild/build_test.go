package lcpbuild_test

import (
	"errors"
	"path/filepath"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/lcpbuild"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// sortedCSA returns the CSA of a collection, and an allowance whose folder holds it.
func sortedCSA(t *testing.T, c naive.Collection) (*csafile.CSA, job.Env) {
	t.Helper()
	return sortedCSAIn(t, indextest.Tiny, c)
}

func sortedCSAIn(t *testing.T, g job.Geometry, c naive.Collection) (*csafile.CSA, job.Env) {
	t.Helper()
	env := job.Env{FS: indextest.Unsynced{}, Dir: t.TempDir(), Memory: 1 << 24, Threads: 2}
	path := filepath.Join(env.Dir, "csa")
	if err := stages.SortSequences(indextest.Context(t, g), env, c.Sequences, c.Alphabet, path); err != nil {
		t.Fatal(err)
	}
	csa, err := csafile.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = csa.Close() }) // only read
	return csa, env
}

func plcpAt(path string) lcpbuild.Options {
	return lcpbuild.Options{Paths: map[store.Kind]string{"plcp": path}}
}

func TestBuildAndGatherAgreeWithSorting(t *testing.T) {
	for _, c := range naive.Collections(8, 900) {
		csa, env := sortedCSA(t, c)
		want := naive.Sort(c.Alphabet, c.Sequences)
		built, gathered := filepath.Join(env.Dir, "built"), filepath.Join(env.Dir, "gathered")
		stats, err := lcpbuild.Build(t.Context(), env, csa, plcpAt(built), built+".log")
		if err != nil || stats.MinimalSum != want.MinimalSum || stats.StrictlyMinimalCount != want.StrictlyMinimalCount {
			t.Fatalf("%s: %+v, %v", c.Name, stats, err)
		}
		logs := []string{gathered + ".0", gathered + ".1"}
		for shard, log := range logs {
			if err := lcpbuild.ScanShard(t.Context(), env, csa, plcpAt(""), log, shard, len(logs)); err != nil {
				t.Fatal(err)
			}
		}
		if again, err := lcpbuild.Gather(t.Context(), env, csa, plcpAt(gathered), logs); err != nil || again != stats {
			t.Fatalf("%s: gathered %+v, %v", c.Name, again, err)
		}
		for path, from := range map[string]uint64{built: 0, gathered: csa.Symbols / 3} {
			got := make([]uint64, csa.Symbols-from)
			if err := lcpbuild.ReadPLCP(csa, path, from, got); err != nil || !slices.Equal(got, want.PLCP[from:]) {
				t.Errorf("%s from %d: %v, %v", c.Name, from, got, err)
			}
		}
	}
}

func TestTheLogOfAnotherRateIsNotUsed(t *testing.T) {
	lcpbuild.UseLines(t, 0)
	csa, env := sortedCSA(t, naive.Named(t, "similar", 900))
	log, o, fresh := filepath.Join(env.Dir, "log"), filesNamed(env, "resumed", 3, "sampled"), filesNamed(env, "fresh", 3, "sampled")
	if err := lcpbuild.ScanShard(t.Context(), env, csa, filesNamed(env, "other", 4, "sampled"), log, 0, 1); err != nil {
		t.Fatal(err)
	}
	_, errResumed := lcpbuild.Build(t.Context(), env, csa, o, log)
	_, errFresh := lcpbuild.Build(t.Context(), env, csa, fresh, log+".fresh")
	if err := errors.Join(errResumed, errFresh); err != nil {
		t.Fatal(err)
	}
	wantSameFiles(t, "after a scan at another rate", o, fresh)
}

func TestBadArgumentsAreErrors(t *testing.T) {
	csa, env := sortedCSA(t, naive.Named(t, "random", 100))
	other, _ := sortedCSA(t, naive.Named(t, "similar", 100))
	path := filepath.Join(env.Dir, "plcp")
	build := func(o lcpbuild.Options) error {
		_, err := lcpbuild.Build(t.Context(), env, csa, o, path+".log")
		return err
	}
	if err := build(plcpAt(path)); err != nil {
		t.Fatal(err)
	}
	for what, err := range map[string]error{
		"an unknown kind":     build(lcpbuild.Options{Paths: map[store.Kind]string{"lcp": path}}),
		"no rate":             build(lcpbuild.Options{Paths: map[store.Kind]string{"sampled": path}}),
		"shard 0 of 0":        lcpbuild.ScanShard(t.Context(), env, csa, plcpAt(path), path+".log", 0, 0),
		"values past the end": lcpbuild.ReadPLCP(csa, path, csa.Symbols, make([]uint64, 1)),
		"another CSA":         lcpbuild.ReadPLCP(other, path, 0, make([]uint64, 1)),
	} {
		if err == nil {
			t.Errorf("%s was accepted", what)
		}
	}
}
