package proc

import (
	"bytes"
	"context"
	"errors"
	"runtime"
	"strings"
	"testing"
)

func TestPeakIsTheCommandsOwn(t *testing.T) {
	const large = 128 << 20
	ballast := bytes.Repeat([]byte{1}, large)
	small, err := Run(t.Context(), nil, "true")
	runtime.KeepAlive(ballast)
	if err != nil || small.Peak > large/2 {
		t.Errorf("true: peak %d, error %v", small.Peak, err)
	}
	big, err := Run(t.Context(), nil, "dd", "if=/dev/zero", "of=/dev/null", "bs=134217728", "count=1")
	if err != nil || big.Peak < large || big.Peak > 2*large || big.Wall <= 0 {
		t.Errorf("dd: %+v, error %v", big, err)
	}
}

func TestOutputAndFailure(t *testing.T) {
	var out strings.Builder
	_, err := Run(t.Context(), &out, "sh", "-c", "echo result; printf 'no %s' space >&2; exit 7")
	if out.String() != "result\n" {
		t.Errorf("output %q", out.String())
	}
	if err == nil || !strings.Contains(err.Error(), "no space") || !strings.Contains(err.Error(), "status 7") {
		t.Errorf("error %v", err)
	}
}

type cancelOnWrite context.CancelFunc

func (c cancelOnWrite) Write(p []byte) (int, error) {
	c()
	return len(p), nil
}

// Run returns only when the output is closed, so a surviving child would hang this test.
func TestCancelKillsChildren(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Run(ctx, cancelOnWrite(cancel), "sh", "-c", "sleep 1000 & echo started; wait")
	if !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}

func TestMedian(t *testing.T) {
	runs := []Usage{{9, 2, 50}, {1, 4, 10}, {5, 8, 90}, {7, 6, 30}}
	if got, want := Median(runs[:3]), (Usage{5, 4, 50}); got != want {
		t.Errorf("three runs: %v, want %v", got, want)
	}
	if got, want := Median(runs), (Usage{6, 5, 40}); got != want {
		t.Errorf("four runs: %v, want %v", got, want)
	}
}
