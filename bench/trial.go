package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/slcp/slcp/bench/internal/gen"
	"github.com/slcp/slcp/bench/internal/proc"
)

// A trial is the measurements on one input.
type trial struct {
	suite       *suite
	input, name string
	fasta, dir  string // set while it runs
	results     map[*step]*result
	stats       indexStats
	queried     indexStats // of the index with both strands
}

// A result is what became of one step of a trial.
type result struct {
	repeats int
	runs    []proc.Usage
	stopped bool   // its one run lost to its rival, and did not end
	checked string // what its output was found to agree on
	err     error
}

// schedule asks for repeated runs of steps, and for one run of whatever they read.
func (t *trial) schedule(wanted ...*step) {
	for _, st := range wanted {
		t.results[st] = &result{repeats: t.suite.repeats}
		if st.slow {
			t.results[st].repeats = t.suite.slowRepeats
		}
		for need := st.needs; need != nil && t.results[need] == nil; need = need.needs {
			t.results[need] = &result{repeats: 1}
		}
	}
}

// run makes the measurements. The fault of a step goes into its result.
func (t *trial) run(ctx context.Context) (err error) {
	if t.dir, err = os.MkdirTemp(t.suite.work, "slcp-bench-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(t.dir)) }()
	t.fasta = t.input
	if kind := gen.Kind(t.input); kind.Valid() {
		t.fasta = t.path("input.fa")
		if err := kind.WriteFile(t.fasta, t.suite.size); err != nil {
			return err
		}
	}
	for round := range max(t.suite.repeats, t.suite.slowRepeats) {
		for _, st := range steps {
			r := t.results[st]
			if r == nil || r.err != nil || r.stopped || round >= r.repeats || st.applies != nil && !st.applies(t) {
				continue
			}
			err := t.measure(ctx, st, r)
			if ctx.Err() != nil {
				return ctx.Err()
			}
			r.err = err
			if err != nil {
				t.suite.log.Printf("%s: %s: %v", t.name, st.name, err)
			}
		}
	}
	return nil
}

// measure runs a step once, from an empty folder, and checks its first result.
func (t *trial) measure(ctx context.Context, st *step, r *result) error {
	if st.needs != nil && t.results[st.needs].err != nil {
		return fmt.Errorf("not run, since %s failed", st.needs.name)
	}
	if err := errors.Join(os.RemoveAll(t.path(st.folder)), os.Mkdir(t.path(st.folder), 0o777)); err != nil {
		return err
	}
	out := t.output(st)
	args, err := st.prepare(ctx, t, out)
	if err != nil {
		return err
	}
	limit := t.limit(st)
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	usage, err := proc.Run(limited, nil, t.command(st.tool, args...)...)
	if errors.Is(limited.Err(), context.DeadlineExceeded) {
		t.suite.log.Printf("%s: %s: %.2f s, and stopped", t.name, st.name, limit.Seconds())
		r.runs, r.stopped = []proc.Usage{{Wall: limit}}, true
		return nil
	}
	if err != nil {
		return err
	}
	t.suite.log.Printf("%s: %s: %.2f s, %.0f MiB", t.name, st.name, usage.Wall.Seconds(), mib(usage.Peak))
	if len(r.runs) == 0 && st.check != nil {
		if r.checked, err = st.check(ctx, t, out); err != nil {
			return err
		}
	}
	r.runs = append(r.runs, usage)
	return nil
}

// limit returns for how long a step may run.
func (t *trial) limit(st *step) time.Duration {
	if rival, ok := t.median(st.rival); ok {
		return max(t.suite.patience, 2*rival.Wall)
	}
	return math.MaxInt64
}

// median returns the cost of a step, if it ran without fault.
func (t *trial) median(st *step) (proc.Usage, bool) {
	r := t.results[st]
	if r == nil || r.err != nil || len(r.runs) == 0 {
		return proc.Usage{}, false
	}
	return proc.Median(r.runs), true
}

func (t *trial) path(name string) string { return filepath.Join(t.dir, name) }

// output is where a step writes, or the stem of the name if the tool adds an extension.
func (t *trial) output(st *step) string { return filepath.Join(t.dir, st.folder, "result") }

// command returns a tool's command line, with its placeholders filled in, and then args.
func (t *trial) command(name tool, args ...string) []string {
	return append(replaceAll(t.suite.tools[name], "{input}", t.fasta, "{threads}", t.threads()), args...)
}

// replaceAll returns arguments in which each placeholder has the value that follows it.
func replaceAll(args []string, placeholders ...string) []string {
	filled := slices.Clone(args)
	for i, arg := range filled {
		filled[i] = strings.NewReplacer(placeholders...).Replace(arg)
	}
	return filled
}

func (t *trial) threads() string { return strconv.Itoa(t.suite.threads) }

// call runs a tool outside the measurements.
func (t *trial) call(ctx context.Context, stdout io.Writer, name tool, args ...string) error {
	_, err := proc.Run(ctx, stdout, t.command(name, args...)...)
	return err
}
