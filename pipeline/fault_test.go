package pipeline_test

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/slcp/slcp/internal/build/workspace"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/faultfs"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// command writes the index at dir.
type command func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error)

func TestEveryOperationMayFail(t *testing.T) {
	c := naive.Named(t, "similar", 300)
	all, tail := fasta(t, c.Sequences, 0), fasta(t, [][]byte{[]byte("GATTACA")}, 4)
	c.Sequences = c.Sequences[:4]
	head := indextest.Build(t, c, pipeline.Options{})
	again := fasta(t, [][]byte{[]byte("GATTACA"), []byte("CC"), []byte("TAG")}, 1)
	bwt, names := plainBWT(t, c.Sequences)
	longRuns := fasta(t, slices.Repeat([][]byte{bytes.Repeat([]byte("GATC"), 40)}, 2), 0)
	copies := fasta(t, slices.Repeat(naive.Haplotypes(1, 1, 20), 9), 0)
	for _, s := range []struct {
		name, start string
		run         command
	}{
		{"build", "", func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
			return pipeline.Build(ctx, dir, all, o)
		}},
		{"build with a ladder", "", func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
			summary, err := pipeline.Build(ctx, dir, longRuns, o)
			if err == nil && summary.Bytes["ladder"] == 0 {
				t.Error("the index has no ladder")
			}
			return summary, err
		}},
		{"build with checkpoints of a parse", "", leaving(t, "parse-0-forest.ckpt", func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
			o.ChunkSize, o.LCP = 0, []string{"none"}
			return pipeline.Build(ctx, dir, copies, o)
		})},
		{"add with checkpoints of an induced sort", head, leaving(t, "induce-4-lms.log", func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
			o.LCP = []string{"none"} // so that it carries the samples
			return pipeline.Add(induced(ctx), dir, tail, o)
		})},
		{"remove", head, func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
			o.LCP = []string{"none"}
			return pipeline.Remove(ctx, dir, pipeline.Selection{Names: []string{"s1", "s2"}}, o)
		}},
		{"add --replace", head, func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
			o.LCP = []string{"none"}
			return pipeline.Replace(ctx, dir, again, "", o)
		}},
		{"lcp", head, func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
			o.LCP = []string{"dac"}
			return pipeline.LCP(ctx, dir, o)
		}},
		{"merge", "", func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
			return pipeline.Merge(ctx, dir, []string{head, head, head}, o)
		}},
		{"import", "", func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
			return pipeline.Import(ctx, dir, bwt, names, o)
		}},
	} {
		for _, fault := range faultfs.Faults {
			t.Run(s.name+"/"+string(fault), func(t *testing.T) {
				t.Parallel()
				breakEachOperation(t, fault, s.start, s.run)
			})
		}
	}
}

// leaving makes a command take every checkpoint. If it runs at all, some run has to leave the one that is named.
func leaving(t *testing.T, checkpoint string, run command) command {
	var tried, left atomic.Bool
	t.Cleanup(func() {
		if tried.Load() && !left.Load() {
			t.Errorf("no run left %s", checkpoint)
		}
	})
	return func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
		tried.Store(true)
		o.Progress = func(pipeline.Progress) {
			if !left.Load() && workspace.Exists(dir+".slcp-work/slcp-"+checkpoint) {
				left.Store(true)
			}
		}
		return run(hasty(ctx), dir, o)
	}
}

// breakEachOperation runs a command on a copy of the index start, if there is one.
func breakEachOperation(t *testing.T, fault faultfs.Fault, start string, run command) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	dir := filepath.Join(root, "index")
	reset := func() {
		must(t, os.RemoveAll(dir))
		if start != "" {
			must(t, os.CopyFS(dir, os.DirFS(start)))
		}
	}
	reset()
	old := published(t, dir)
	must(t, errOf(run(tiny(t), dir, pipeline.Options{})))
	want, whole := indextest.Files(t, dir), published(t, dir)
	stride := map[bool]int{false: 1, true: 17}[testing.Short()]
	for k := 0; ; k += stride {
		reset()
		fs, err := faultfs.New(root, fault, k)
		must(t, err)
		ctx := job.WithRig(t.Context(), job.Rig{FS: fs, Geometry: indextest.Tiny})
		_, failure := run(ctx, dir, pipeline.Options{ChunkSize: 110, Threads: 2})
		if !fs.Struck() {
			must(t, failure)
			if k < 30 {
				t.Fatalf("the command had only %d operations", k)
			}
			return
		}
		must(t, fs.Restart())
		if now := published(t, dir); !maps.Equal(now, whole) && (failure == nil || !maps.Equal(now, old)) {
			t.Fatalf("operation %d (%v) left neither the old index nor the new", k, failure)
		}
		if failure != nil {
			if _, err := run(tiny(t), dir, pipeline.Options{ChunkSize: 200, Threads: 1}); err != nil {
				t.Fatalf("resuming after operation %d (%v): %v", k, failure, err)
			}
			onlyChild(t, dir)
		}
		if !maps.Equal(indextest.Files(t, dir), want) {
			t.Fatalf("the bytes differ after operation %d (%v)", k, failure)
		}
		must(t, os.RemoveAll(dir+".slcp-work"))
	}
}

// published returns the files of the index that a reader finds, having checked them.
func published(t *testing.T, dir string) map[store.Kind]uint64 {
	t.Helper()
	x, err := store.Open(dir)
	if errors.Is(err, store.ErrNoIndex) {
		return nil
	}
	must(t, err)
	for _, file := range x.Mapped {
		must(t, file.Verify(t.Context(), 1, false))
	}
	must(t, x.Close())
	return x.Files
}
