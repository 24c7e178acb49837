package lcpbuild_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/lcpbuild"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/csatest"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// filesNamed returns the options for some kinds, whose files are in env.Dir and start with a name.
func filesNamed(env job.Env, name string, rate uint64, kinds ...store.Kind) lcpbuild.Options {
	o := lcpbuild.Options{Paths: map[store.Kind]string{}, Rate: rate}
	for _, kind := range kinds {
		o.Paths[kind] = filepath.Join(env.Dir, name+"."+string(kind))
	}
	return o
}

func wantSameFiles(t *testing.T, what string, got, want lcpbuild.Options) {
	t.Helper()
	for kind, path := range got.Paths {
		ours, errOurs := os.ReadFile(path)
		theirs, errTheirs := os.ReadFile(want.Paths[kind])
		if err := errors.Join(errOurs, errTheirs); err != nil || !bytes.Equal(ours, theirs) {
			t.Errorf("%s: %s differs (%v)", what, kind, err)
		}
	}
}

func sizeOf(t *testing.T, path string) int64 {
	t.Helper()
	info, err := os.Stat(path)
	if err != nil {
		t.Fatal(err)
	}
	return info.Size()
}

func TestLinesGiveTheBytesOfTheWalk(t *testing.T) {
	for i, c := range append(naive.Collections(4, 900), naive.Pangenomes(4, 1500)...) {
		if c.Alphabet != alphabet.DNA {
			continue
		}
		csa, env := sortedCSA(t, c)
		want, rate := naive.Sort(c.Alphabet, c.Sequences), uint64(1+i)
		build := func(o lcpbuild.Options) string {
			log := filepath.Join(t.TempDir(), "log")
			stats, err := lcpbuild.Build(t.Context(), env, csa, o, log)
			if err != nil || stats.MinimalSum != want.MinimalSum || stats.StrictlyMinimalSum != want.StrictlyMinimalSum || stats.Max != want.MaxLCP {
				t.Fatalf("%s: %+v, %v", c.Name, stats, err)
			}
			return log
		}
		lcpbuild.UseLines(t, 0)
		walked := filesNamed(env, "walked", rate, "plcp", "sampled", "dac")
		build(walked)
		withRows := sizeOf(t, build(filesNamed(env, "other", rate, "sampled")))
		got := make([]uint64, csa.Symbols)
		if err := lcpbuild.ReadPLCP(csa, walked.Paths["plcp"], 0, got); err != nil || !slices.Equal(got, want.PLCP) {
			t.Fatalf("%s: the walk is wrong (%v)", c.Name, err)
		}
		for j, limit := range []uint64{1, 2, 5, 31} {
			lcpbuild.UseLines(t, limit)
			o := filesNamed(env, "lines", rate, "plcp", "sampled")
			log := build(o)
			if size := sizeOf(t, log); limit == 31 && size >= withRows {
				t.Errorf("%s: a log of %d bytes has not left out the rows", c.Name, size)
			}
			wantSameFiles(t, c.Name, o, walked)
			o = filesNamed(env, "gathered", rate, "sampled")
			if _, err := lcpbuild.Gather(t.Context(), env, csa, o, []string{log}); err != nil {
				t.Fatal(err)
			}
			wantSameFiles(t, c.Name+" from the log of a build", o, walked)
			o = filesNamed(env, "lines", rate, [][]store.Kind{{"plcp"}, {"dac", "sampled"}}[(i+j)%2]...)
			build(o)
			wantSameFiles(t, c.Name, o, walked)
		}

		mixed := filesNamed(env, "mixed", rate, "plcp", "sampled")
		var logs []string
		for shard, limit := range []uint64{3, 0, 31} {
			lcpbuild.UseLines(t, limit)
			logs = append(logs, filepath.Join(t.TempDir(), "shard"))
			if err := lcpbuild.ScanShard(t.Context(), env, csa, mixed, logs[shard], shard, 3); err != nil {
				t.Fatal(err)
			}
		}
		if _, err := lcpbuild.Gather(t.Context(), env, csa, mixed, logs); err != nil {
			t.Fatal(err)
		}
		wantSameFiles(t, c.Name+" in shards", mixed, walked)
	}
}

// Between its changes a copy has no minimal value, so the entries grow by each number near 128, where a varint takes a second byte.
func TestShortValuesAtTheLimitOfAByte(t *testing.T) {
	genome := naive.Named(t, "random", 20_000).Sequences[0]
	other := slices.Clone(genome)
	for i, at := 0, 0; at < len(other); i, at = i+1, at+128+i%10 {
		other[at] = "CGTA"[strings.IndexByte("ACGT", other[at])]
	}
	c := naive.Collection{Alphabet: alphabet.DNA, Sequences: [][]byte{genome, other}}
	csa, env := sortedCSAIn(t, job.Geometry{WindowShift: 14, AnchorShift: 9}, c)
	o, want := filesNamed(env, "lines", 50, "plcp", "sampled"), csatest.Sort(c.Alphabet, csatest.Once(c.Sequences))
	if _, err := lcpbuild.Build(t.Context(), env, csa, o, filepath.Join(env.Dir, "log")); err != nil {
		t.Fatal(err)
	}
	checkPLCP(t, want, csa, o.Paths["plcp"], 0, csa.Symbols)
}

// A scan is stopped at some point, and goes on with or without room for the lines.
func TestAScanResumesWithAnotherBudget(t *testing.T) {
	csa, env := sortedCSA(t, naive.Named(t, "similar", 4000))
	const roomy, tight = 1 << 24, 1 << 20
	env.Threads = 1
	whole := filesNamed(env, "whole", 5, "plcp", "sampled")
	if _, err := lcpbuild.Build(t.Context(), env, csa, whole, filepath.Join(env.Dir, "log")); err != nil {
		t.Fatal(err)
	}
	for _, budgets := range [][2]int64{{roomy, roomy}, {roomy, tight}, {tight, roomy}} {
		for _, stop := range []int64{int64(csa.Symbols / 16), int64(csa.Symbols / 2), int64(csa.Symbols) + 1} {
			o, log := filesNamed(env, "resumed", 5, "plcp", "sampled"), filepath.Join(t.TempDir(), "log")
			ctx, cancel := context.WithCancel(t.Context())
			var done int64
			env.Memory, env.Progress = budgets[0], func(symbols int64) {
				if done += symbols; done >= stop {
					cancel()
				}
			}
			if _, err := lcpbuild.Build(ctx, env, csa, o, log); !errors.Is(err, context.Canceled) {
				t.Fatalf("%v: it did not stop at %d: %v", budgets, stop, err)
			}
			cancel()
			begun, err := os.ReadFile(log)
			if err != nil {
				t.Fatal(err)
			}
			done, env.Memory = 0, budgets[1]
			if _, err := lcpbuild.Build(t.Context(), env, csa, o, log); err != nil || done != 2*int64(csa.Symbols) {
				t.Fatalf("%v from %d: %d symbols of progress, %v", budgets, stop, done, err)
			}
			wantSameFiles(t, "resumed", o, whole)
			ended, err := os.ReadFile(log)
			if kept := bytes.HasPrefix(ended, begun); err != nil || kept != (budgets != [2]int64{roomy, tight}) {
				t.Errorf("%v from %d: whether the log was kept is %v (%v)", budgets, stop, kept, err)
			}
		}
	}
}
