// Hunt has every TestHunt of the module try new seeds, in turns, for as long as it is asked.
// It stops at the first case that fails, and prints the command that repeats it.
//
// Usage:
//
//	make hunt ARGS='[flags] [PACKAGE...]'
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	// seedLine starts what a test prints before each case.
	seedLine = "hunting seed "
	// longestTurn lets each package have many turns in a long hunt.
	longestTurn = 10 * time.Second
	// seedsPerTurn is more than any turn tries.
	seedsPerTurn = 1_000_000
)

// A quarry is a package that has a TestHunt.
type quarry struct {
	dir, program string
	cases        atomic.Int64
}

func main() {
	duration := flag.Duration("for", time.Minute, "how long to hunt, once the tests are compiled")
	jobs := flag.Int("jobs", runtime.GOMAXPROCS(0), "how many packages to hunt at a time")
	seed := flag.Uint64("seed", 1+rand.Uint64N(1e15), "the first seed; by default a new one")
	flag.Parse()
	log.SetFlags(0)
	if *duration <= 0 || *jobs <= 0 || *seed == 0 {
		log.Fatal("-for, -jobs and -seed must be above 0")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, flag.Args(), *duration, *jobs, *seed)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, packages []string, duration time.Duration, jobs int, seed uint64) error {
	scratch, err := os.MkdirTemp("", "slcp-hunt-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }() // nothing in it is wanted
	quarries, err := compile(ctx, packages, scratch)
	if err != nil {
		return err
	}
	log.Printf("hunting in %d packages for %v, from seed %d", len(quarries), duration, seed)
	start := time.Now()
	defer func() { report(quarries, time.Since(start)) }()
	turn := min(longestTurn, duration/time.Duration(4*len(quarries)))
	var turns atomic.Uint64
	group, ctx := errgroup.WithContext(ctx)
	for range jobs {
		group.Go(func() (err error) {
			for err == nil && ctx.Err() == nil && time.Since(start) < duration {
				i := turns.Add(1) - 1
				err = quarries[i%uint64(len(quarries))].hunt(ctx, scratch, seed+i*seedsPerTurn, turn)
			}
			return err
		})
	}
	return group.Wait()
}

// compile makes the test programs of those packages whose tests use package hunt.
func compile(ctx context.Context, packages []string, scratch string) (quarries []*quarry, err error) {
	if len(packages) == 0 {
		packages = []string{"./..."}
	}
	const format = `{{.Module.Path}} {{.ImportPath}} {{join .TestImports " "}} {{join .XTestImports " "}}`
	list := exec.CommandContext(ctx, "go", append([]string{"list", "-f", format}, packages...)...)
	list.Stderr = os.Stderr
	out, err := list.Output()
	if err != nil {
		return nil, fmt.Errorf("listing the packages: %w", err)
	}
	for line := range strings.Lines(string(out)) {
		fields := strings.Fields(line)
		module, path, imports := fields[0], fields[1], fields[2:]
		if !slices.Contains(imports, module+"/internal/testkit/hunt") {
			continue
		}
		q := &quarry{dir: "." + strings.TrimPrefix(path, module), program: filepath.Join(scratch, fmt.Sprint(len(quarries), ".test"))}
		if out, err := exec.CommandContext(ctx, "go", "test", "-c", "-vet=off", "-o", q.program, q.dir).CombinedOutput(); err != nil {
			return nil, fmt.Errorf("compiling %s: %w\n%s", q.dir, err, out)
		}
		quarries = append(quarries, q)
	}
	if len(quarries) == 0 {
		return nil, errors.New("none of these packages has a TestHunt")
	}
	return quarries, nil
}

// hunt takes one turn.
func (q *quarry) hunt(ctx context.Context, scratch string, first uint64, turn time.Duration) error {
	test := exec.CommandContext(ctx, q.program, "-test.run=^TestHunt$", fmt.Sprint("-hunt.seed=", first), fmt.Sprint("-hunt.for=", turn))
	test.Dir, test.Env = q.dir, append(os.Environ(), "TMPDIR="+scratch)
	out, err := test.CombinedOutput()
	var last string
	var rest strings.Builder
	for line := range strings.Lines(string(out)) {
		if seed, ok := strings.CutPrefix(line, seedLine); ok {
			last = strings.TrimSpace(seed)
			q.cases.Add(1)
		} else {
			rest.WriteString(line)
		}
	}
	switch {
	case ctx.Err() != nil:
		return nil
	case last == "":
		return errors.Join(fmt.Errorf("%s%s has tried no case", &rest, q.dir), err)
	case err != nil:
		return fmt.Errorf("%s\nseed %s fails in %s (%w). To repeat it:\n\tgo test %[3]s -run TestHunt -hunt.seed %[2]s", &rest, last, q.dir, err)
	}
	return nil
}

func report(quarries []*quarry, took time.Duration) {
	var all int64
	for _, q := range quarries {
		log.Printf("%10d  %s", q.cases.Load(), q.dir)
		all += q.cases.Load()
	}
	log.Printf("%10d  cases in %v", all, took.Round(time.Second))
}
