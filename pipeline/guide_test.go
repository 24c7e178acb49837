package pipeline_test

import (
	"bytes"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// listWatch counts the lists that guided sorts commit, and the checkpoints of merges that had to rank.
type listWatch struct {
	indextest.Unsynced
	lists, ranked atomic.Int64
}

func (w *listWatch) Rename(from, to string) error {
	switch {
	case strings.HasSuffix(to, "-list.ckpt"):
		w.lists.Add(1)
	case strings.Contains(to, "-ranks-"):
		w.ranked.Add(1)
	}
	return w.Unsynced.Rename(from, to)
}

func TestGuidedSortsGiveTheBytesOfOneChunk(t *testing.T) {
	h, other := naive.Haplotypes(1, 5, 10_000), naive.Haplotypes(2, 2, 10_000)
	gapped := slices.Concat(h[1], bytes.Repeat([]byte("N"), 1500))
	for name, c := range map[string]struct {
		sequences     [][]byte
		lists, merges int64
	}{
		"haplotypes":                           {h, 4, 4},
		"another species, and then it again":   {slices.Concat(h[:2], other), 2, 3},
		"a gap stops it until the CSA doubles": {slices.Concat(h[:3], [][]byte{gapped}, h[3:4]), 2, 4},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			collection, g := naive.Collection{Alphabet: alphabet.DNA, Sequences: c.sequences}, job.Geometry{WindowShift: 7, AnchorShift: 5}
			watch, o := &listWatch{}, pipeline.Options{LCP: []string{"none"}, Threads: 1}
			want := indextest.Files(t, indextest.BuildIn(indextest.Context(t, g), t, collection, o))
			o.ChunkSize, o.Memory = 1, 280_000 // which has no room for a merge beside a sort
			indextest.SameFiles(t, indextest.BuildIn(job.WithRig(t.Context(), job.Rig{FS: watch, Geometry: g}), t, collection, o), want)
			if lists := watch.lists.Load(); lists != c.lists || (watch.ranked.Load() == 0) != (lists == c.merges) {
				t.Errorf("%d sorts were guided, want %d; merges made %d checkpoints of ranks", lists, c.lists, watch.ranked.Load())
			}
		})
	}
}
