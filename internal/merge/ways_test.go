package merge_test

import (
	"flag"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/merge"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
)

var (
	benchCSAs   = flag.String("csas", "", "the CSA files of two indexes for BenchmarkWays, with a comma between")
	benchMemory = flag.Int64("mib", 4096, "the allowance of BenchmarkWays")
)

// BenchmarkWays merges in each way of ranking. Corners take moves if those fit the allowance, and otherwise fences.
func BenchmarkWays(b *testing.B) {
	first, second, ok := strings.Cut(*benchCSAs, ",")
	if !ok {
		b.Skip("it needs -csas")
	}
	x, y := open(b, first), open(b, second)
	for _, way := range merge.Ways {
		b.Run(way, func(b *testing.B) {
			env := job.Env{FS: vfs.OS{}, Dir: b.TempDir(), Memory: *benchMemory << 20, Threads: 2}
			for b.Loop() {
				must(b, merge.MergeBy(b.Context(), env, filepath.Join(env.Dir, "both"), x, y, way))
			}
		})
	}
}
