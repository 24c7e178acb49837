package lcpbuild_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/lcpbuild"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/csatest"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// scansByLadder empties the ladder after the first window, and reports whether the scan then misses it.
func scansByLadder(t *testing.T, env job.Env, csa *csafile.CSA, o lcpbuild.Options, log string) bool {
	env.Threads = 1
	env.Progress = func(int64) {
		if err := os.Truncate(o.Ladder, 0); err != nil {
			t.Error(err)
		}
	}
	_, err := lcpbuild.Build(t.Context(), env, csa, o, log)
	return err != nil && strings.Contains(err.Error(), o.Ladder)
}

func TestBothScansAndTheirMixGiveTheSameBytes(t *testing.T) {
	plain := naive.Collections(9, 900)
	for i, c := range append(plain, naive.Pangenomes(9, 5000)...) {
		csa, env := sortedCSA(t, c)
		in := func(name string) string { return filepath.Join(env.Dir, name) }
		options := func(name, ladder string) lcpbuild.Options {
			paths := map[store.Kind]string{"plcp": in(name + ".plcp"), "sampled": in(name + ".sampled")}
			return lcpbuild.Options{Paths: paths, Rate: uint64(7 + 3*i), Ladder: ladder}
		}
		if err := stages.Ladder(t.Context(), env, csa.File.Path, in("ladder")); err != nil {
			t.Fatal(err)
		}
		walked, errWalk := lcpbuild.Build(t.Context(), env, csa, options("walked", ""), in("walked.log"))
		climbed, errClimb := lcpbuild.Build(t.Context(), env, csa, options("climbed", in("ladder")), in("climbed.log"))
		err := errors.Join(errWalk, errClimb)
		logs := []string{in("0"), in("1"), in("2")}
		for shard, ladder := range []string{in("ladder"), "", in("ladder")} {
			err = errors.Join(err, lcpbuild.ScanShard(t.Context(), env, csa, options("mixed", ladder), logs[shard], shard, len(logs)))
		}
		mixed, errGather := lcpbuild.Gather(t.Context(), env, csa, options("mixed", ""), logs)
		want := naive.Sort(c.Alphabet, c.Sequences).MinimalSum
		if errors.Join(err, errGather) != nil || walked.MinimalSum != want || climbed != walked || mixed != walked {
			t.Fatalf("%s: %+v, %+v, %+v, %v, %v", c.Name, walked, climbed, mixed, err, errGather)
		}
		for _, name := range []string{"climbed.plcp", "climbed.sampled", "mixed.plcp", "mixed.sampled"} {
			got, errGot := os.ReadFile(in(name))
			same, errSame := os.ReadFile(in("walked" + filepath.Ext(name)))
			if errors.Join(errGot, errSame) != nil || !bytes.Equal(got, same) {
				t.Errorf("%s: %s differs from the walk's", c.Name, name)
			}
		}
		if o := options("cut", in("ladder")); i >= len(plain) && !scansByLadder(t, env, csa, o, in("cut.log")) {
			t.Errorf("%s: the scan did not use its ladder", c.Name)
		}
	}
}

// The first of some equal sequences has all the minimal positions, and so overflows a lean worker.
func TestLeanWorkersUseEveryThreadAndLeaveNoWindowOut(t *testing.T) {
	c := naive.Named(t, "random", 20000)
	c.Sequences = slices.Repeat([][]byte{bytes.Join(c.Sequences, nil)}, 40)
	env := job.Env{FS: indextest.Unsynced{}, Dir: t.TempDir(), Memory: 64 << 20, Threads: 64}
	in := func(name string) string { return filepath.Join(env.Dir, name) }
	ctx := indextest.Context(t, job.Geometry{WindowShift: 14, AnchorShift: 8})
	if err := errors.Join(stages.SortSequences(ctx, env, c.Sequences, c.Alphabet, in("csa")), stages.Ladder(ctx, env, in("csa"), in("ladder"))); err != nil {
		t.Fatal(err)
	}
	csa, err := csafile.Open(in("csa"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = csa.Close() }() // only read
	o := lcpbuild.Options{Paths: map[store.Kind]string{"plcp": in("lean")}, Ladder: in("ladder")}
	if threads, lean, err := lcpbuild.LadderThreads(ctx, env, csa, o); threads != env.Threads || !lean {
		t.Fatalf("%d workers, lean: %v, %v", threads, lean, err)
	}
	climbed, errClimb := lcpbuild.Build(ctx, env, csa, o, in("lean.log"))
	walked, errWalk := lcpbuild.Build(ctx, env, csa, lcpbuild.Options{Paths: map[store.Kind]string{"plcp": in("walked")}}, in("walked.log"))
	got, errGot := os.ReadFile(in("lean"))
	want, errWant := os.ReadFile(in("walked"))
	if err := errors.Join(errClimb, errWalk, errGot, errWant); err != nil || climbed != walked || !bytes.Equal(got, want) {
		t.Fatalf("the ladder gives %+v and a walk %+v, or their files differ: %v", climbed, walked, err)
	}
}

// One thread takes several windows at a time, and many take one each.
func TestARecordDoesNotDependOnItsTask(t *testing.T) {
	c := lineage(3, 20, 1000)
	csa, env := sortedCSA(t, c)
	o := filesNamed(env, "unwritten", 20, "sampled")
	o.Ladder = filepath.Join(env.Dir, "ladder")
	if err := stages.Ladder(t.Context(), env, csa.File.Path, o.Ladder); err != nil {
		t.Fatal(err)
	}
	want := csatest.Sort(c.Alphabet, csatest.Once(c.Sequences))
	scan := func(threads int) []lcpbuild.Record {
		log := filepath.Join(t.TempDir(), "log")
		env.Threads, env.Memory = threads, 1<<28
		if err := lcpbuild.ScanShard(t.Context(), env, csa, o, log, 0, 1); err != nil {
			t.Fatal(err)
		}
		return checkShard(t, want, csa, o, log)
	}
	if !reflect.DeepEqual(scan(1), scan(8)) {
		t.Error("the records differ")
	}
}
