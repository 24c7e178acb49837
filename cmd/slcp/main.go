// Command slcp indexes genome collections: a run-length compressed suffix array, and its LCP array.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/pipeline"
)

// Exit statuses. A signal gives 128 plus its number.
const (
	exitFailure = 1
	exitUsage   = 2
	exitBudget  = 3
)

const warningPrefix = "slcp: warning: "

// patience is how long a signal waits for the work to stop. Every file is safe at any moment.
const patience = 3 * time.Second

// interruption is the cause of a context that a signal has ended.
type interruption struct{ signal syscall.Signal }

func (i interruption) Error() string { return "stopped by a signal (" + i.signal.String() + ")" }

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	debug.SetGCPercent(25) // the heap is small, and the memory budget counts its garbage
	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	root := a.rootCommand()
	root.SetArgs(args)

	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM)
	go func() {
		cancel(interruption{(<-signals).(syscall.Signal)})
		select {
		case <-signals:
		case <-time.After(patience):
		}
		os.Exit(a.fail(context.Cause(ctx)))
	}()

	command, err := root.ExecuteContextC(ctx)
	switch err = errors.Join(err, a.stopRecordings()); {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		return a.fail(context.Cause(ctx))
	case !a.started:
		a.fail(fmt.Errorf("%w\nRun '%s --help' for usage", err, command.CommandPath()))
		return exitUsage
	}
	return a.fail(err)
}

// fail reports an error and returns its exit status.
func (a *app) fail(err error) int {
	status := exitFailure
	var stopped interruption
	var short *pipeline.BudgetError
	if errors.As(err, &stopped) {
		if status = 128 + int(stopped.signal); a.resumable.Load() {
			err = fmt.Errorf("%w; run the same command again to resume", err)
		}
	} else if errors.As(err, &short) {
		status = exitBudget
	} else if tight, ok := errors.AsType[*job.MemoryError](err); ok {
		status, err = exitBudget, fmt.Errorf("%w; use %s", err, job.MemoryFlag(tight.Need))
	} else if errors.Is(err, syscall.ENOMEM) {
		status, err = exitBudget, fmt.Errorf("%w; %s", err, machine.Refusal())
	}
	_, _ = fmt.Fprintln(a.stderr, "slcp:", err) // there is nowhere else to report to
	return status
}
