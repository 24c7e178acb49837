package interval_test

import (
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/analysis/interval"
	"github.com/slcp/slcp/internal/analysis/segment"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

func open(t *testing.T, env job.Env, c naive.Collection) (*arrays.Source, *segment.Table) {
	source := indextest.Source(t, indextest.Build(t, c, pipeline.Options{}))
	segments, err := segment.Find(t.Context(), env, source, 0, func(*segment.Table) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	return source, segments
}

// Copies of one sequence have one repeat, so only its rows should be looked up, however many tasks the other clusters span.
func TestOnlyClustersWithAHeadAreLookedUp(t *testing.T) {
	const copies = 300
	env := job.Env{Memory: 1 << 30, Threads: 1}
	source, segments := open(t, env, naive.Collection{Alphabet: alphabet.DNA, Sequences: slices.Repeat(naive.Named(t, "random", 50).Sequences, copies)})
	for _, minLength := range []uint64{20, 40} {
		if rows, err := interval.RowsLookedUp(env, source, interval.Rules{MinLength: minLength, Segments: segments}); err != nil || rows != copies {
			t.Errorf("for a length of %d, %d rows were looked up (%v); want %d", minLength, rows, err, copies)
		}
	}
}

func TestTasksShrinkToKeepTheThreads(t *testing.T) {
	env := job.Env{Memory: 64 << 20, Threads: 2}
	source, segments := open(t, env, naive.Named(t, "random", 50))
	threads, shrunk, err := interval.FitLargestTasks(env, source, interval.Rules{MinLength: 20, Segments: segments})
	if err != nil || threads != env.Threads || !shrunk {
		t.Errorf("%d threads; the tasks shrank: %t (%v)", threads, shrunk, err)
	}
}
