package merge_test

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/merge"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/internal/testkit/csatest"
	"github.com/slcp/slcp/internal/testkit/faultfs"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// halves is two CSAs and the ID of the one that sorting all their sequences gives.
type halves struct {
	a, b *csafile.CSA
	want uint64
}

func cut(t *testing.T, c naive.Collection, at int, g job.Geometry) halves {
	sort := func(sequences [][]byte) *csafile.CSA {
		return csatest.Sort(c.Alphabet, csatest.Once(sequences)).CSA(t, g)
	}
	return halves{sort(c.Sequences[:at]), sort(c.Sequences[at:]), sort(c.Sequences).File.ID}
}

// leastMemory returns the allowance that a merge asks for.
func (h halves) leastMemory(t *testing.T) int64 {
	t.Helper()
	env := newEnv(t)
	env.Memory = 0
	err := merge.Merge(t.Context(), env, filepath.Join(env.Dir, "unwritten"), h.a, h.b)
	short, ok := errors.AsType[*job.MemoryError](err)
	if !ok {
		t.Fatalf("a merge without memory gives %v", err)
	}
	return short.Need
}

// check fails unless path is the result, and nothing lies beside it.
func (h halves) check(t *testing.T, path string) {
	t.Helper()
	entries, err := os.ReadDir(filepath.Dir(path))
	if got := open(t, path).File.ID; err != nil || got != h.want || len(entries) != 1 {
		t.Fatalf("the result has ID %x and not %x, among %v (%v)", got, h.want, entries, err)
	}
}

// Shards always keep corners.
func TestRoundsAndShardsGiveTheBytesOfOneSort(t *testing.T) {
	var byMoves, byFences atomic.Int64
	t.Cleanup(func() {
		if !t.Failed() && min(byMoves.Load(), byFences.Load()) == 0 {
			t.Errorf("%d merges took moves and %d fences", byMoves.Load(), byFences.Load())
		}
	})
	for i, c := range slices.Concat(naive.Collections(5, 5000), naive.Pangenomes(5, 30_000)) {
		if len(c.Sequences) < 2 {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(5, uint64(i)))
			for _, way := range merge.Ways {
				h := cut(t, c, 1+r.IntN(len(c.Sequences)-1), job.Geometry{WindowShift: 6 + r.UintN(8), AnchorShift: 1 + r.UintN(9)})
				env, path := newEnv(t), filepath.Join(t.TempDir(), "both")
				env.Threads, env.Memory = 1+r.IntN(3), h.leastMemory(t)<<r.IntN(4)
				moves, err := merge.TakesMoves(t.Context(), env, h.a, h.b)
				must(t, err)
				if moves {
					byMoves.Add(1)
				} else {
					byFences.Add(1)
				}
				var reported atomic.Uint64
				env.Progress = func(symbols int64) { reported.Add(uint64(symbols)) }
				must(t, merge.MergeBy(t.Context(), env, path, h.a, h.b, way))
				h.check(t, path)
				if want := min(h.a.Symbols, h.b.Symbols); reported.Load() != want {
					t.Errorf("%s: it reports %d of %d symbols", way, reported.Load(), want)
				}
				shards := make([]string, 1+r.IntN(5))
				for shard := range shards {
					shards[shard] = filepath.Join(env.Dir, fmt.Sprint(shard))
					must(t, merge.Shard(t.Context(), env, shards[shard], h.a, h.b, shard, len(shards)))
				}
				path = filepath.Join(t.TempDir(), "gathered")
				must(t, merge.Gather(t.Context(), env, path, h.a, h.b, shards))
				h.check(t, path)
			}
		})
	}
}

func TestGatherRefusesWrongShards(t *testing.T) {
	h, env := cut(t, naive.Named(t, "similar", 900), 3, indextest.Tiny), newEnv(t)
	shard, path := filepath.Join(env.Dir, "shard"), filepath.Join(env.Dir, "both")
	must(t, merge.Shard(t.Context(), env, shard, h.a, h.b, 1, 2))
	gather := func(a, b *csafile.CSA, shards ...string) error {
		return merge.Gather(t.Context(), env, path, a, b, shards)
	}
	for _, try := range []struct {
		err  error
		want string
	}{
		{gather(h.a, h.b, shard, shard), "no shard covers"},
		{gather(h.b, h.a, shard), "is not a shard of"},
		{gather(h.a, h.a, shard), "is not a shard of"},
		{gather(h.b, h.b, shard), "is not a shard of"},
		{merge.Shard(t.Context(), env, shard, h.a, h.b, 2, 2), "there is no shard"},
	} {
		if try.err == nil || !strings.Contains(try.err.Error(), try.want) {
			t.Errorf("got %v, want %q", try.err, try.want)
		}
	}
}

// eachWay returns a merge of several rounds for each of merge.Ways.
func eachWay(t *testing.T, size int) map[string]halves {
	g := job.Geometry{WindowShift: 6, AnchorShift: 4}
	rows, corners := naive.Named(t, "reads", size), naive.Named(t, "variants", size)
	reads := cut(t, rows, len(rows.Sequences)/2, g)
	return map[string]halves{"rows": reads, "marks": reads, "gaps": reads, "corners": cut(t, corners, len(corners.Sequences)/2, g)}
}

func TestAStoppedMergeKeepsItsRounds(t *testing.T) {
	for name, h := range eachWay(t, 100_000) {
		env, path := newEnv(t), filepath.Join(t.TempDir(), "both")
		env.Threads = 1
		all := int64(min(h.a.Symbols, h.b.Symbols))
		ctx, cancel := context.WithCancel(t.Context())
		var done atomic.Int64
		env.Progress = func(symbols int64) {
			if done.Add(symbols) > all/2 {
				cancel()
			}
		}
		if err := merge.MergeBy(ctx, env, path, h.a, h.b, name); !errors.Is(err, context.Canceled) {
			t.Fatal(name, err)
		}
		var reports []int64
		env.Progress = func(symbols int64) { reports = append(reports, symbols) }
		must(t, merge.MergeBy(t.Context(), env, path, h.a, h.b, name))
		h.check(t, path)
		if lost := done.Load() - reports[0]; lost > all/8 {
			t.Errorf("%s: %d of %d symbols are ranked again", name, lost, all)
		}
	}
}

// One batch of these pieces has more rows than a worker saves at a time.
func TestRowsThatAreSavedWithinABatchAreKept(t *testing.T) {
	c := naive.Collection{Alphabet: alphabet.DNA, Sequences: naive.Haplotypes(1, 500, 20)}
	h, env, path := cut(t, c, 330, job.Geometry{WindowShift: 9, AnchorShift: 12}), newEnv(t), filepath.Join(t.TempDir(), "both")
	env.Threads = 1
	stopAtFirstRound(t, env, path, func(ctx context.Context, env job.Env) error {
		return merge.MergeBy(ctx, env, path, h.a, h.b, "rows")
	})
	must(t, merge.MergeBy(t.Context(), env, path, h.a, h.b, "rows"))
	h.check(t, path)
}

// stopAtFirstRound cancels a merge into path as soon as it has a checkpoint of ranks.
func stopAtFirstRound(t *testing.T, env job.Env, path string, run func(context.Context, job.Env) error) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	env.Progress = func(int64) {
		if saved, _ := filepath.Glob(path + "-ranks-*.ckpt"); len(saved) > 0 {
			cancel()
		}
	}
	if err := run(ctx, env); !errors.Is(err, context.Canceled) {
		t.Fatal("it did not stop: ", err)
	}
}

// The ranks are gone by the time that the result is written, and the log alone finishes it.
func TestAMergeStoppedInItsLastWriteDoesNotRankAgain(t *testing.T) {
	h, env, path := eachWay(t, 12_000)["marks"], newEnv(t), filepath.Join(t.TempDir(), "both")
	env.Threads, env.FS = 1, refusing{name: "both.part"}
	if err := merge.Merge(t.Context(), env, path, h.a, h.b); !errors.Is(err, os.ErrPermission) {
		t.Fatal(err)
	}
	if left, _ := filepath.Glob(path + "*"); !slices.Equal(left, []string{path + "-windows.log"}) {
		t.Errorf("%v are left", left)
	}
	env.FS = refusing{name: "-ranks-"}
	must(t, merge.Merge(t.Context(), env, path, h.a, h.b))
	h.check(t, path)
}

// The two halves have as many symbols, so the merge of either with itself has as many windows.
func TestTheLogOfAnotherMergeIsNotUsed(t *testing.T) {
	random := naive.Named(t, "random", 24_000).Sequences[0]
	first, second := random[:len(random)/2], random[len(random)/2:]
	pair := func(a, b []byte) halves {
		return cut(t, naive.Collection{Alphabet: alphabet.DNA, Sequences: [][]byte{a, b}}, 1, job.Geometry{WindowShift: 6, AnchorShift: 4})
	}
	h := pair(first, second)
	for _, other := range []halves{pair(first, first), pair(second, second)} {
		env, path := newEnv(t), filepath.Join(t.TempDir(), "both")
		env.Threads, env.FS = 1, refusing{name: "both.part"}
		err := merge.Merge(t.Context(), env, path, other.a, other.b)
		if _, missing := os.Stat(path + "-windows.log"); !errors.Is(err, os.ErrPermission) || missing != nil {
			t.Fatal(err, missing)
		}
		env.FS = indextest.Unsynced{}
		must(t, merge.Merge(t.Context(), env, path, h.a, h.b))
		h.check(t, path)
	}
}

// refusing opens no file with a name in its own.
type refusing struct {
	indextest.Unsynced
	name string
}

func (r refusing) Open(path string, flag int) (vfs.File, error) {
	if strings.Contains(filepath.Base(path), r.name) {
		return nil, os.ErrPermission
	}
	return r.Unsynced.Open(path, flag)
}

func TestEveryOperationOfAMergeMayFail(t *testing.T) {
	for name, h := range eachWay(t, 12_000) {
		var resumed sync.Map // Many faults leave the same files, from which one run is enough.
		for _, fault := range faultfs.Faults {
			t.Run(name+"/"+string(fault), func(t *testing.T) {
				t.Parallel()
				// Most operations write a tile or a window, and are alike.
				for k := 0; ; k += 1 + k/25 {
					root, err := filepath.EvalSymlinks(t.TempDir())
					must(t, err)
					fs, err := faultfs.New(root, fault, k)
					must(t, err)
					env, path := job.Env{FS: fs, Dir: root, Memory: 1 << 22, Threads: 1}, filepath.Join(root, "both")
					failure := merge.MergeBy(t.Context(), env, path, h.a, h.b, name)
					if !fs.Struck() {
						must(t, failure)
						return
					}
					must(t, fs.Restart())
					if _, seen := resumed.LoadOrStore(digestOf(indextest.Files(t, root)), true); seen {
						continue
					}
					env.FS = indextest.Unsynced{}
					must(t, merge.MergeBy(t.Context(), env, path, h.a, h.b, name))
					if open(t, path).File.ID != h.want {
						t.Fatalf("the bytes differ after operation %d (%v)", k, failure)
					}
				}
			})
		}
	}
}

func digestOf(files map[string]string) [sha256.Size]byte {
	var all []byte
	for _, name := range slices.Sorted(maps.Keys(files)) {
		all = fmt.Appendf(all, "%s %d %s", name, len(files[name]), files[name])
	}
	return sha256.Sum256(all)
}
