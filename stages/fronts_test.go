package stages_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/lcpbuild"
	"github.com/slcp/slcp/merge"
	"github.com/slcp/slcp/stages"
)

// halves is a folder with the CSAs first, second and whole of one collection.
type halves struct {
	*testing.T
	dir string
	env diskbwt.Env
}

func newHalves(t *testing.T) halves {
	h, c := halves{t, t.TempDir(), diskbwt.Env{Memory: 1 << 26}}, naive.Named(t, "similar", 3000)
	middle := len(c.Sequences) / 2
	for name, sequences := range map[string][][]byte{"first": c.Sequences[:middle], "second": c.Sequences[middle:], "whole": c.Sequences} {
		must(t, stages.SortSequences(indextest.Context(t, indextest.Tiny), h.env, sequences, c.Alphabet, h.path(name)))
	}
	return h
}

func (h halves) path(name string) string { return filepath.Join(h.dir, name) }

func (h halves) open(name string) *diskbwt.CSA {
	csa, err := diskbwt.Open(h.path(name))
	must(h.T, err)
	h.Cleanup(func() { must(h.T, csa.Close()) })
	return csa
}

func (h halves) same(got, want string) {
	h.Helper()
	a, err := os.ReadFile(h.path(got))
	must(h.T, err)
	b, err := os.ReadFile(h.path(want))
	must(h.T, err)
	if string(a) != string(b) {
		h.Errorf("%s differs from %s", got, want)
	}
}

func TestShardsOfAMergeServeBothPackages(t *testing.T) {
	h, ctx := newHalves(t), t.Context()
	shards := []string{h.path("0"), h.path("1")}
	must(t, stages.RankShard(ctx, h.env, h.path("first"), h.path("second"), shards[0], 0, 2))
	must(t, merge.Shard(ctx, h.env, shards[1], h.open("first"), h.open("second"), 1, 2))
	must(t, stages.GatherMerge(ctx, h.env, h.path("first"), h.path("second"), h.path("by stages"), shards))
	must(t, merge.Gather(ctx, h.env, h.path("by merge"), h.open("first"), h.open("second"), shards))
	h.same("by stages", "whole")
	h.same("by merge", "whole")
}

func TestShardsOfAScanServeBothPackages(t *testing.T) {
	h, ctx := newHalves(t), t.Context()
	into := func(name string) stages.LCP {
		return stages.LCP{CSA: h.path("whole"), Options: lcpbuild.Options{Paths: map[lcpbuild.Kind]string{"plcp": h.path(name)}}}
	}
	shards := []string{h.path("0"), h.path("1")}
	must(t, into("").Shard(ctx, h.env, shards[0], 0, 2))
	must(t, lcpbuild.ScanShard(ctx, h.env, h.open("whole"), into("").Options, shards[1], 1, 2))
	_, err := into("by stages").Gather(ctx, h.env, shards)
	must(t, err)
	_, err = lcpbuild.Gather(ctx, h.env, h.open("whole"), into("by lcpbuild").Options, shards)
	must(t, err)
	_, err = into("at once").Build(ctx, h.env, h.path("log"), nil)
	must(t, err)
	h.same("by stages", "at once")
	h.same("by lcpbuild", "at once")
}

//nolint:staticcheck // deprecated names must keep working
func TestCarriedSamplesAreThoseOfAWalk(t *testing.T) {
	const rate = 5
	h, ctx := newHalves(t), t.Context()
	of := func(csa, log string) stages.Sample {
		return stages.Sample{CSA: h.path(csa), Rate: rate, Log: h.path(log)}
	}
	must(t, of("first", "old.log").Build(ctx, h.env, h.path("old")))
	must(t, of("whole", "walked.log").Build(ctx, h.env, h.path("walked")))

	must(t, of("whole", "stages.log").Carry(ctx, h.env, h.path("first"), h.path("old")))
	must(t, of("whole", "stages.log").Build(ctx, h.env, h.path("by stages")))
	h.same("by stages", "walked")

	first, whole := h.open("first"), h.open("whole")
	old, err := diskbwt.OpenSamples(h.path("old"), first)
	must(t, err)
	log, err := diskbwt.OpenSampleLog(ctx, h.env, whole, rate, h.path("merge.log"))
	must(t, err)
	must(t, merge.CarrySamples(ctx, h.env, whole, old, first.Symbols, log))
	if !log.Has(0) {
		t.Error("no sample was carried")
	}
	must(t, diskbwt.WriteSamples(ctx, h.env, whole, log, h.path("by merge")))
	must(t, log.Close())
	must(t, old.Table.Close())
	h.same("by merge", "walked")
}

//nolint:staticcheck // likewise
func TestAnEnvStillDividesItself(t *testing.T) {
	env := diskbwt.Env{Memory: 1000, Threads: 8}
	left, err := env.Hold("a table", 200, 800)
	if err != nil || left.Memory != 800 {
		t.Errorf("holding 200 left %d (%v)", left.Memory, err)
	}
	if _, err := env.Hold("a table", 200, 801); err == nil {
		t.Error("it held more than it has")
	}
	if workers, rest := left.Workers(250); workers != 2 || rest.Threads != 2 || rest.Memory != 300 {
		t.Errorf("%d workers left %+v", workers, rest)
	}
}
