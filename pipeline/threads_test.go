package pipeline_test

import (
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

// stageFunctions tell the stage of a loop by its callers.
var stageFunctions = map[string]string{
	"/internal/sort/": "sort", "/internal/merge.": "merge", "/ladder.Build": "ladder", "lcpbuild.(*scanning).run": "scan", "lcpbuild.(*writer).write": "write",
}

func callingStage() (stage, caller string) {
	var callers [64]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers[:])])
	for frame, more := frames.Next(); more; frame, more = frames.Next() {
		if caller == "" && !strings.Contains(frame.Function, "/sys/par.") {
			caller = frame.Function
		}
		for part, stage := range stageFunctions {
			if strings.Contains(frame.Function, part) {
				return stage, caller
			}
		}
	}
	return "", caller
}

func TestManyThreadsGiveTheSameBytesAndEveryStageUsesThem(t *testing.T) {
	const threads, memory = 64, 256 << 20 // the least that pays for them
	var mu sync.Mutex
	widest := map[string]int{}
	ctx := par.WithWatcher(tiny(t), func(given, tasks int) {
		stage, caller := callingStage()
		mu.Lock()
		defer mu.Unlock()
		if tasks >= threads/4 {
			widest[stage] = max(widest[stage], given)
		}
		// The buffers of a sort follow the size of its chunk, so its loops may have fewer here.
		if stage != "" && stage != "sort" && given < min(tasks, threads*3/4) {
			t.Errorf("%s has %d threads for %d tasks", caller, given, tasks)
		}
	})
	for _, name := range []string{"variants", "random"} {
		c := naive.Named(t, name, 40_000)
		want := indextest.Files(t, indextest.Build(t, c, pipeline.Options{Threads: 1}))
		indextest.SameFiles(t, indextest.BuildIn(ctx, t, c, pipeline.Options{Threads: threads, Memory: memory, ChunkSize: 25_000}), want)
		indextest.SameFiles(t, indextest.Build(t, c, pipeline.Options{Threads: threads, Memory: 6 << 20}), want)
	}
	for _, stage := range stageFunctions {
		if widest[stage] < threads*3/4 {
			t.Errorf("the stage %s has been given at most %d threads", stage, widest[stage])
		}
	}
}
