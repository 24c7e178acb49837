package main

import (
	"bytes"
	"runtime/trace"
	"strings"
	"testing"
	"time"

	events "golang.org/x/exp/trace"
)

func TestTimeCountsByWhoHasWork(t *testing.T) {
	var got tally
	for i, busy := range []map[events.GoID]events.GoState{
		{},
		{1: events.GoRunning},
		{1: events.GoRunning, 2: events.GoRunnable},
		{1: events.GoRunning, 2: events.GoSyscall, 3: events.GoRunnable},
	} {
		got.busy = busy
		got.pass(time.Duration(1) << i)
	}
	if got.wall != 15 || got.idle != 1 || got.alone != 2 || got.work != 2+4+2*8 {
		t.Errorf("got %+v", got)
	}
}

func TestReadsATrace(t *testing.T) {
	var recorded bytes.Buffer
	if err := trace.Start(&recorded); err != nil {
		t.Skip("this process is traced already")
	}
	time.Sleep(time.Millisecond)
	trace.Stop()
	got, err := read(&recorded)
	if err != nil || got.work == 0 || got.alone+got.idle > got.wall {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := read(strings.NewReader("no trace")); err == nil {
		t.Error("took text for a trace")
	}
}
