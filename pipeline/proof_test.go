package pipeline_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/codec/residue"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/miswrite"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// miswriter puts a fault in the first checkpoint whose name starts so, as it is committed.
type miswriter struct {
	indextest.Unsynced
	t      *testing.T
	prefix string
	fault  miswrite.Fault
	skip   int // such checkpoints that it lets pass first
}

func (m *miswriter) Rename(from, to string) error {
	if strings.HasPrefix(filepath.Base(to), m.prefix) {
		if m.skip--; m.skip == -1 {
			wrong := filepath.Join(m.t.TempDir(), "wrong")
			random, err := rand.New(rand.NewPCG(1, 2)), psi.ErrInvalid
			for errors.Is(err, psi.ErrInvalid) {
				err = miswrite.Copy(m.t.Context(), from, wrong, random, m.fault)
			}
			return errors.Join(err, os.Remove(from), os.Rename(wrong, to))
		}
	}
	return m.Unsynced.Rename(from, to)
}

func (m *miswriter) under(ctx context.Context) context.Context {
	rig := job.RigOf(ctx)
	rig.FS = m
	return job.WithRig(ctx, rig)
}

func wantUnproved(t *testing.T, err error) {
	t.Helper()
	wantError(t, err, "failed its proof", "slcp or in this machine's memory", "not in the input")
}

// copies have a ladder by default.
func copies() naive.Collection {
	sequences := slices.Repeat(naive.Haplotypes(5, 2, 130), 30)
	return naive.Collection{Name: "copies", Alphabet: alphabet.DNA, Sequences: sequences}
}

// proofRoutes lead to the ladder, the scan by Ψ, and the walk of the proof itself.
var proofRoutes = []pipeline.Options{{}, {Ladder: "no"}, {Ladder: "no", LCP: []string{"none"}, SARate: 1000}}

func TestAWrongCSAIsNeverPublished(t *testing.T) {
	c := copies()
	const cut = 40
	first, second := c, c
	first.Sequences, second.Sequences = c.Sequences[:cut], c.Sequences[cut:]
	all, tail := fasta(t, c.Sequences, 0), fasta(t, second.Sequences, cut)
	a, b, shard := indextest.Build(t, first, pipeline.Options{}), newPath(t), filepath.Join(t.TempDir(), "shard")
	must(t, errOf(pipeline.Build(tiny(t), b, tail, pipeline.Options{})))
	must(t, pipeline.RankShard(tiny(t), a, b, shard, 0, 1, pipeline.Options{}))
	var bwt []byte
	for _, symbol := range naive.Sort(c.Alphabet, c.Sequences).BWT {
		bwt = append(bwt, "$ACGTN"[symbol])
	}
	imported, whole := write(t, "in.bwt", bwt), fmt.Sprintf("slcp-csa-0-%d.ckpt", len(c.Sequences))

	type command = func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error)
	build := func(rigged func(context.Context) context.Context, chunk int64) command {
		return func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
			o.ChunkSize = chunk
			return pipeline.Build(rigged(ctx), dir, all, o)
		}
	}
	add := func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
		return pipeline.Add(ctx, dir, tail, o)
	}
	faults := append(slices.Clone(miswrite.Faults), miswrite.OtherText)
	for i, stage := range []struct {
		name, checkpoint string
		run              command
	}{
		{"induced sort", whole, build(induced, 0)},
		{"parse", whole, build(hasty, 0)},
		{"chunk", "slcp-csa-0-", build(induced, 3000)},
		{"merge of chunks", whole, build(induced, 3000)},
		{"add, its sort", fmt.Sprintf("slcp-csa-%d-", cut), add},
		{"add, its merge", whole, add},
		{"merge", whole, func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
			return pipeline.Merge(ctx, dir, []string{a, b}, o)
		}},
		{"gather", whole, func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
			return pipeline.GatherMerge(ctx, dir, a, b, []string{shard}, o)
		}},
		{"import", "slcp-csa-imported.ckpt", func(ctx context.Context, dir string, o pipeline.Options) (pipeline.Summary, error) {
			return pipeline.Import(ctx, dir, imported, "", o)
		}},
	} {
		t.Run(stage.name, func(t *testing.T) {
			dir, before := newPath(t), map[string]string(nil)
			if strings.HasPrefix(stage.name, "add") {
				dir = indextest.Build(t, first, pipeline.Options{})
				before = indextest.Files(t, dir)
			}
			for j, fault := range faults {
				m := &miswriter{t: t, prefix: stage.checkpoint, fault: fault}
				if stage.name == "import" {
					m.skip = 1 // the BWT without its anchors
				}
				wantUnproved(t, errOf(stage.run(m.under(tiny(t)), dir, proofRoutes[(i+j)%len(proofRoutes)])))
				if before != nil {
					indextest.SameFiles(t, dir, before)
				} else if left, _ := os.ReadDir(filepath.Dir(dir)); len(left) > 0 {
					t.Fatalf("%s leaves %v", fault.Name, left)
				}
			}
			must(t, errOf(stage.run(tiny(t), dir, pipeline.Options{})))
			if got := manifestOf(t, dir).Files[store.CSA]; got != manifestOf(t, indextest.Build(t, c, pipeline.Options{})).Files[store.CSA] {
				t.Error("the next run does not give the right CSA")
			}
		})
	}
}

func TestAWrongCheckpointFailsWhenItIsResumed(t *testing.T) {
	inputs := fasta(t, copies().Sequences, 0)
	for _, o := range proofRoutes {
		dir, m := newPath(t), &miswriter{t: t, prefix: "slcp-csa-0-", fault: miswrite.OtherText}
		ctx, stopping := stopAt(t, "proof", o)
		if _, err := pipeline.Build(m.under(ctx), dir, inputs, stopping); !errors.Is(err, context.Canceled) && o.Ladder == "" {
			t.Fatalf("a cancelled build returned %v", err)
		} else if errors.Is(err, context.Canceled) {
			wantUnproved(t, errOf(pipeline.Build(tiny(t), dir, inputs, o)))
		} else { // The scan had left the proof nothing to walk.
			wantUnproved(t, err)
		}
		must(t, errOf(pipeline.Build(tiny(t), dir, inputs, o)))
	}
}

func manifestOf(t *testing.T, dir string) store.Manifest {
	t.Helper()
	m, err := store.ReadManifest(filepath.Join(dir, store.ManifestName))
	must(t, err)
	return m
}

func changeManifest(t *testing.T, dir string, change func(*store.Manifest)) {
	t.Helper()
	m := manifestOf(t, dir)
	change(&m)
	must(t, m.Write(indextest.Unsynced{}, filepath.Join(dir, store.ManifestName)))
}

func TestAnIndexWithoutAResidueGetsOneFromItsDigest(t *testing.T) {
	c := copies()
	first := c
	first.Sequences = c.Sequences[:50]
	tail, want := fasta(t, c.Sequences[50:], 50), indextest.Files(t, indextest.Build(t, c, pipeline.Options{}))
	older := func(sumError uint64) string {
		dir := indextest.Build(t, first, pipeline.Options{})
		changeManifest(t, dir, func(m *store.Manifest) { m.Digest.Residue, m.Digest.Sum = residue.Residue{}, m.Digest.Sum+sumError })
		return dir
	}
	dir := older(0)
	must(t, indextest.Open(t, dir, index.Options{}).Verify(t.Context(), index.VerifyOptions{Deep: true}))
	must(t, errOf(pipeline.Add(tiny(t), dir, tail, pipeline.Options{})))
	indextest.SameFiles(t, dir, want)

	wantError(t, errOf(pipeline.Add(tiny(t), older(1), tail, pipeline.Options{})), "failed its proof", "verify --deep")
	wantError(t, errOf(pipeline.LCP(tiny(t), older(1), pipeline.Options{})), "does not spell the text", "build the index again")
}

func TestPlainVerifyRepeatsTheProof(t *testing.T) {
	dir := indextest.Build(t, copies(), pipeline.Options{})
	changeManifest(t, dir, func(m *store.Manifest) { m.Digest.Residue.Value++ })
	wantError(t, indextest.Open(t, dir, index.Options{}).Verify(t.Context(), index.VerifyOptions{}), "does not spell the text")
}

func TestWithoutRoomForTheLadderTheProofWalks(t *testing.T) {
	c := copies()
	c.Sequences = slices.Repeat(c.Sequences, 3)
	source := indextest.Build(t, c, pipeline.Options{})
	for memory := int64(8000); memory < 1<<20; memory += memory / 12 {
		walks := false
		o := pipeline.Options{Memory: memory, Threads: 2, Notice: func(message string) {
			walks = walks || strings.Contains(message, "the proof walks every symbol")
		}}
		dir := filepath.Join(t.TempDir(), "index")
		must(t, os.CopyFS(dir, os.DirFS(source)))
		changeManifest(t, dir, func(m *store.Manifest) { m.Digest.Residue = residue.Residue{} })
		if _, err := pipeline.LCP(tiny(t), dir, o); err == nil && walks {
			indextest.SameFiles(t, dir, indextest.Files(t, source))
			return
		}
	}
	t.Error("no budget holds the CSA and lacks room for the proof by ladder")
}

func TestAProofIsNotRepeatedOnResuming(t *testing.T) {
	dir, inputs := newPath(t), fasta(t, copies().Sequences, 0)
	ctx, o := stopAt(t, "lcp scan", pipeline.Options{})
	if _, err := pipeline.Build(ctx, dir, inputs, o); !errors.Is(err, context.Canceled) {
		t.Fatalf("a cancelled build returned %v", err)
	}
	ctx, o = stopAt(t, "proof", pipeline.Options{})
	must(t, errOf(pipeline.Build(ctx, dir, inputs, o)))
}
