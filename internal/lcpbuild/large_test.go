package lcpbuild_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/lines"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/lcpbuild"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/csatest"
	"github.com/slcp/slcp/internal/testkit/indextest"
)

func TestScansPast32Bits(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes some seconds")
	}
	large, _ := csatest.Past32Bits()
	want := csatest.Sort(alphabet.DNA, large)
	csa := want.CSA(t, job.Standard)
	env := job.Env{FS: indextest.Unsynced{}, Dir: t.TempDir(), Memory: 1 << 33, Threads: 2}
	const rate = 1<<18 + 1
	ladder := filepath.Join(env.Dir, "ladder")
	if err := stages.Ladder(t.Context(), env, csa.File.Path, ladder); err != nil {
		t.Fatal(err)
	}
	for name, ladder := range map[string]string{"Ψ": "", "ladder": ladder} {
		t.Run("the last window by "+name, func(t *testing.T) {
			o, log := filesNamed(env, "unwritten", 99, "sampled"), filepath.Join(t.TempDir(), "log")
			o.Ladder = ladder
			windows := csa.Geometry.Windows(csa.Symbols)
			if err := lcpbuild.ScanShard(t.Context(), env, csa, o, log, windows-1, windows); err != nil {
				t.Fatal(err)
			}
			if records := checkShard(t, want, csa, o, log); len(records) != 1 || records[0].Lo < 1<<32 || len(records[0].Values) < 1000 {
				t.Error("the shard has too little past 2^32")
			}
		})
	}
	t.Run("all by ladder", func(t *testing.T) {
		o := filesNamed(env, "climbed", rate, "plcp", "sampled")
		o.Ladder = ladder
		checkLargeBuild(t, env, want, csa, o)
	})
	t.Run("all by lines", func(t *testing.T) {
		csatest.NeedsGigabytes(t)
		lcpbuild.UseLines(t, lines.MaxCap)
		checkLargeBuild(t, env, want, csa, filesNamed(env, "lines", rate, "plcp", "sampled"))
	})
}

// checkLargeBuild compares all samples, and the values around position 2^32 and at the end.
func checkLargeBuild(t *testing.T, env job.Env, want *csatest.Model, csa *csafile.CSA, o lcpbuild.Options) {
	const some = 100_000
	samples, err := csafile.OpenSampleLog(t.Context(), env, csa, o.Rate, filepath.Join(t.TempDir(), "samples"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = samples.Close() }() // nothing in it is wanted later
	o.Samples = samples
	if _, err := lcpbuild.Build(t.Context(), env, csa, o, filepath.Join(t.TempDir(), "log")); err != nil {
		t.Fatal(err)
	}
	checkPLCP(t, want, csa, o.Paths["plcp"], 1<<32-some, 1<<32+some)
	checkPLCP(t, want, csa, o.Paths["plcp"], csa.Symbols-some, csa.Symbols)
	for window := range csa.Geometry.Windows(csa.Symbols) {
		want.CheckSamples(t, samples, window)
	}
	rows := sampledRows(t, want, csa, o.Paths["sampled"])
	if low, _ := slices.BinarySearch(rows, 1<<32); len(rows)-low < 1000 {
		t.Errorf("only %d samples lie past row 2^32", len(rows)-low)
	}
}
