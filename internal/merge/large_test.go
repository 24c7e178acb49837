package merge_test

import (
	"context"
	"path/filepath"
	"slices"
	"sort"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/merge"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/csatest"
)

// The two aids to corners, by the memory that they have beyond the least.
var aidsByMemory = map[string]int64{"moves": 1 << 28, "fences": 1 << 22}

// envFor returns an allowance in which corners are found by an aid.
func (h halves) envFor(t *testing.T, aid string) job.Env {
	t.Helper()
	env := newEnv(t)
	env.Threads, env.Memory = 1, h.leastMemory(t)+aidsByMemory[aid]
	if moves, err := merge.TakesMoves(t.Context(), env, h.a, h.b); err != nil || moves != (aid == "moves") {
		t.Fatalf("the merge does not take %s (%v)", aid, err)
	}
	return env
}

func TestMergesPast32Bits(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes some seconds")
	}
	large, added := csatest.Past32Bits()
	added = append(added, csatest.Repeated{Letters: []byte("G"), Copies: 70_000}) // so many pieces take two rounds in the least memory
	first, both := csatest.Sort(alphabet.DNA, large), csatest.Sort(alphabet.DNA, slices.Concat(large, added))
	merged := both.CSA(t, job.Standard)
	h := halves{first.CSA(t, job.Standard), csatest.Sort(alphabet.DNA, added).CSA(t, job.Standard), merged.File.ID}
	mergeBy := func(t *testing.T, env job.Env, way string) {
		path := filepath.Join(t.TempDir(), "both")
		must(t, merge.MergeBy(t.Context(), env, path, h.a, h.b, way))
		h.check(t, path)
	}
	roomy := newEnv(t)
	roomy.Threads, roomy.Memory = 1, 1<<33
	t.Run("rows", func(t *testing.T) {
		env, path := newEnv(t), filepath.Join(t.TempDir(), "both")
		env.Threads, env.Memory = 1, h.leastMemory(t)
		stopAtFirstRound(t, env, path, func(ctx context.Context, env job.Env) error {
			return merge.MergeBy(ctx, env, path, h.a, h.b, "rows")
		})
		must(t, merge.MergeBy(t.Context(), roomy, path, h.a, h.b, "rows"))
		h.check(t, path)
	})
	t.Run("carried samples", func(t *testing.T) { checkCarried(t, roomy, h.a, merged, first, both) })
	for aid := range aidsByMemory {
		t.Run(aid, func(t *testing.T) { mergeBy(t, h.envFor(t, aid), "corners") })
	}
	t.Run("gaps", func(t *testing.T) {
		csatest.NeedsGigabytes(t)
		mergeBy(t, roomy, "gaps")
	})
	// To shuffle under marks takes seconds, so only the marks themselves are compared.
	t.Run("marks", func(t *testing.T) {
		var want []uint64
		windows := map[int]bool{}
		for position := first.Symbols(); position < both.Symbols(); position++ {
			if row := both.Row(position); row >= 1<<32 {
				want, windows[int(row>>job.Standard.WindowShift)] = append(want, row), true
			}
		}
		slices.Sort(want)
		got, err := merge.MarkedRows(t.Context(), roomy, h.a, h.b, func(window int) bool { return windows[window] })
		if err != nil || len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("the %d marks past 2^32 are not the %d of sorting (%v)", len(got), len(want), err)
		}
	})
	// In a merge of the large CSA with itself, the rows that are ranked pass 2^32 too.
	twice := csatest.Sort(alphabet.DNA, slices.Concat(large, large))
	for aid := range aidsByMemory {
		t.Run("a shard by "+aid, func(t *testing.T) { checkLastShard(t, halves{a: h.a, b: h.a}, aid, first, twice) })
	}
}

// checkLastShard ranks the end of the second CSA, which must not be the larger. Its corners may move a row back along a run of its own symbol.
func checkLastShard(t *testing.T, h halves, aid string, second, both *csatest.Model) {
	const least = 8
	all, pieces := h.b.Text.Len(), uint64(least)
	for h.b.Text.Row(all-pieces) < 1<<32 {
		pieces++
	}
	env, shards := h.envFor(t, aid), int(all/pieces+1)
	path := filepath.Join(env.Dir, "shard")
	must(t, merge.Shard(t.Context(), env, path, h.a, h.b, shards-1, shards))
	corners, start, first, err := merge.ReadShard(t.Context(), env, path, h.a, h.b)
	must(t, err)
	if want := both.Row(h.a.Symbols+start) - second.Row(start); first != want || want < 1<<32 {
		t.Errorf("the shard starts at rank %d, want %d, which should be past 2^32", first, want)
	}
	for i := len(corners) - 2; i >= 0; i-- { // a corner holds for all later rows, also in the next windows
		corners[i].Row = min(corners[i].Row, corners[i+1].Row)
	}
	for position := start; position < h.b.Symbols; position++ {
		row := second.Row(position)
		rank, symbol := both.Row(h.a.Symbols+position)-row, second.BWT(row)
		passed := sort.Search(len(corners), func(i int) bool { return corners[i].Row > row })
		if passed == 0 {
			t.Fatalf("no corner covers row %d", row)
		}
		if got := corners[passed-1].Rank; got > rank || h.a.BWT.Rank(symbol, rank)-h.a.BWT.Rank(symbol, got) != rank-got {
			t.Fatalf("row %d is put at rank %d, want %d or before it in its run", row, got, rank)
		}
	}
}

// checkCarried gives a CSA the samples of its model, and carries them into a merged one.
func checkCarried(t *testing.T, env job.Env, a, merged *csafile.CSA, first, both *csatest.Model) {
	const rate = 1<<18 + 1
	dir := t.TempDir()
	openLog := func(csa *csafile.CSA, name string) *worklog.Samples {
		log, err := csafile.OpenSampleLog(t.Context(), env, csa, rate, filepath.Join(dir, name))
		must(t, err)
		t.Cleanup(func() { must(t, log.Close()) })
		return log
	}
	oldLog, log, path := openLog(a, "old.log"), openLog(merged, "new.log"), filepath.Join(dir, "old")
	windows := a.Geometry.Windows(a.Symbols)
	for window := range windows {
		must(t, oldLog.Put(window, first.SampledRows(oldLog.Grid, window)))
	}
	must(t, csafile.WriteSamples(t.Context(), env, a, oldLog, path))
	old, err := csafile.OpenSamples(path, a)
	must(t, err)
	defer func() { must(t, old.Table.Close()) }()
	must(t, merge.CarrySamples(t.Context(), env, merged, old, a.Symbols, log))
	for window := range windows - 1 { // the last has new samples too
		both.CheckSamples(t, log, window)
	}
}
