package merge_test

import (
	"path/filepath"
	"testing"

	"github.com/slcp/slcp/internal/merge"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/naive"
)

func TestTheWayFollowsTheRunsAndTheMemory(t *testing.T) {
	long, short := naive.Named(t, "protein copies", 24_000), naive.Named(t, "reads", 2000)
	for _, try := range []struct {
		naive.Collection
		second int   // sequences
		spare  int64 // beyond the least allowance
		way    string
		moves  bool
	}{
		{long, len(long.Sequences) / 2, 1 << 24, "corners", true},
		{long, len(long.Sequences) / 2, 0, "corners", false},
		{short, len(short.Sequences) / 2, 1 << 24, "marks", true},
		{short, 1, 1 << 24, "rows", true},
	} {
		h := cut(t, try.Collection, len(try.Sequences)-try.second, job.Geometry{WindowShift: 6, AnchorShift: 1})
		env, path := newEnv(t), filepath.Join(t.TempDir(), "both")
		env.Memory = h.leastMemory(t) + try.spare
		way, err := merge.ChosenWay(t.Context(), env, h.a, h.b)
		must(t, err)
		moves, err := merge.TakesMoves(t.Context(), env, h.a, h.b)
		if err != nil || way != try.way || moves != try.moves {
			t.Errorf("%s with %d bytes to spare is merged by %s, and whether moves fit is %v (%v)", try.Name, try.spare, way, moves, err)
		}
		must(t, merge.Merge(t.Context(), env, path, h.a, h.b))
		h.check(t, path)
	}
}
