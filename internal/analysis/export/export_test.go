package export_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/analysis/export"
	"github.com/slcp/slcp/internal/query/tree"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

func TestRLCPIsTheSameWithAndWithoutTheTree(t *testing.T) {
	for _, name := range []string{"one chromosome", "one gap"} {
		c := naive.Named(t, name, 9000)
		want := plainRLCP(naive.Sort(c.Alphabet, c.Sequences))
		for _, ladder := range []string{"auto", "no"} {
			source := indextest.Source(t, indextest.Build(t, c, pipeline.Options{Ladder: ladder}))
			env := job.Env{FS: vfs.OS{}, Dir: t.TempDir(), Memory: 1 << 28, Threads: 2}
			if searches := tree.SuitsRunMinima(source, env); searches != (ladder == "auto") {
				t.Fatalf("%s with ladder %s: searching is %v", name, ladder, searches)
			}
			var got strings.Builder
			if err := export.Stream(t.Context(), env, source, export.RLCP, &got); err != nil || got.String() != want {
				t.Errorf("%s with ladder %s: got %q (%v), want %q", name, ladder, got.String(), err, want)
			}
		}
	}
}

func plainRLCP(sorted *naive.Arrays) string {
	var text strings.Builder
	n := uint64(len(sorted.LCP))
	for start, row := uint64(0), uint64(1); start < n; start, row = row, row+1 {
		at := start
		for ; row < n && !sorted.StartsRun(row); row++ {
			if sorted.LCP[row] <= sorted.LCP[at] {
				at = row
			}
		}
		fmt.Fprintf(&text, "( %d, %d)\n", at-start, sorted.LCP[at])
	}
	return text.String()
}
