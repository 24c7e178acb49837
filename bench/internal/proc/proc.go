// Package proc runs a command and measures its time and peak memory.
//
// Linux starts a child's peak resident size at the peak of the process that
// spawned it. So commands are started by a launcher: a fresh copy of the running
// program, which this package takes over before main. It passes on a few MiB at most.
package proc

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// Usage is what a command cost.
type Usage struct {
	Wall time.Duration
	CPU  time.Duration // user and system
	Peak int64         // resident bytes
}

const (
	launcherName = "proc-launcher" // argument 0 of the launcher
	usageFD      = 3               // where it reports
	tailSize     = 2000
)

func init() {
	if len(os.Args) > 1 && os.Args[0] == launcherName {
		if err := launch(os.Args[1:]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		syscall.Exit(0) // under the race detector, os.Exit waits a second
	}
}

func launch(argv []string) error {
	syscall.CloseOnExec(usageFD)
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return err
	}
	state := cmd.ProcessState
	usage := Usage{time.Since(start), state.UserTime() + state.SystemTime(), state.SysUsage().(*syscall.Rusage).Maxrss}
	if runtime.GOOS != "darwin" {
		usage.Peak *= 1024
	}
	return json.NewEncoder(os.NewFile(usageFD, "usage")).Encode(usage)
}

// Run runs a command to its end, with its output going to stdout, which may be nil.
// An error quotes the end of the command's messages. Cancelling ctx kills the
// command and its children.
func Run(ctx context.Context, stdout io.Writer, argv ...string) (Usage, error) {
	self, err := os.Executable()
	if err != nil {
		return Usage{}, err
	}
	report, reporter, err := os.Pipe()
	if err != nil {
		return Usage{}, err
	}
	defer func() { _ = report.Close() }()

	var messages tail
	cmd := exec.CommandContext(ctx, self, argv...)
	cmd.Args[0] = launcherName
	cmd.Stdout, cmd.Stderr, cmd.ExtraFiles = stdout, &messages, []*os.File{reporter}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	err = cmd.Run()
	_ = reporter.Close()
	if ctx.Err() != nil {
		return Usage{}, ctx.Err()
	}
	if err != nil {
		return Usage{}, fmt.Errorf("%s: %w\n%s", strings.Join(argv, " "), err, strings.TrimSpace(string(messages)))
	}
	var usage Usage
	err = json.NewDecoder(report).Decode(&usage)
	return usage, err
}

// tail keeps the last bytes written to it.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	*t = append(*t, p...)
	*t = (*t)[max(0, len(*t)-tailSize):]
	return len(p), nil
}

// Median returns the median of each quantity on its own. It needs at least one run.
func Median(runs []Usage) Usage {
	return Usage{
		Wall: median(runs, func(u Usage) time.Duration { return u.Wall }),
		CPU:  median(runs, func(u Usage) time.Duration { return u.CPU }),
		Peak: median(runs, func(u Usage) int64 { return u.Peak }),
	}
}

func median[T ~int64](runs []Usage, field func(Usage) T) T {
	values := make([]T, len(runs))
	for i, u := range runs {
		values[i] = field(u)
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
