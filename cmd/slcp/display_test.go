package main

import (
	"strings"
	"testing"
	"time"

	"github.com/slcp/slcp/pipeline"
)

func TestCountsAreRounded(t *testing.T) {
	for n, want := range map[int64]string{0: "0", 999: "999", 1000: "1 k", 4_640_000: "4.6 M", 999_960: "1 M", 2_360_000_000: "2.4 G", 3e12: "3 T"} {
		if got := si(n); got != want {
			t.Errorf("%d is %q, want %q", n, got, want)
		}
	}
}

func TestLogShowsTheTimeThatAStageReports(t *testing.T) {
	var log strings.Builder
	d := (&app{stderr: &log}).newDisplay()
	d.progress(pipeline.Progress{Stage: "merge"})
	d.progress(pipeline.Progress{Stage: "merge", Done: 5, Total: 5, Finished: true, Took: 90 * time.Second})
	d.close()
	if !strings.HasSuffix(log.String(), "merge: 5 symbols in 1m30s\n") {
		t.Errorf("the log is %q", log.String())
	}
}

func TestSpeedForgetsResumedWork(t *testing.T) {
	d := (&app{stderr: new(strings.Builder)}).newDisplay()
	defer d.close()
	s := d.begin(pipeline.Progress{Stage: "merge"})
	var now mark
	for second := range int64(30) {
		now = mark{s.start.Add(time.Duration(second) * time.Second), 1e9 + 7*second}
		s.pass(now)
	}
	if got := s.speed(now); got != 7 {
		t.Errorf("the speed is %g, want 7", got)
	}
}

func TestStageWaitsWhileAnotherMoves(t *testing.T) {
	d := (&app{stderr: new(strings.Builder)}).newDisplay()
	defer d.close()
	d.progress(pipeline.Progress{Stage: "sort", Done: 50, Total: 100})
	d.progress(pipeline.Progress{Stage: "merge", Total: 100})
	sort, merge := d.stages[0], d.stages[1]
	d.noteMove(merge, time.Now().Add(time.Minute))
	if got := sort.String(); got != "50% of 100 symbols, waiting for its turn" {
		t.Errorf("while the merge moves, the sort shows %q", got)
	}
	d.progress(pipeline.Progress{Stage: "sort", Done: 60, Total: 100})
	if got := sort.String(); !strings.HasSuffix(got, " left") {
		t.Errorf("once it moves again, the sort shows %q", got)
	}
}
