package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/internal/sys/vfs"
	"github.com/slcp/slcp/pipeline"
)

// quick is how long a query runs before it shows progress.
const quick = 2 * time.Second

// queryFlags is the flags of every command that reads much of an index.
type queryFlags struct {
	resources
	via string
}

func (f *queryFlags) addFlags(command *cobra.Command) {
	f.resources.addFlags(command, "$TMPDIR or /tmp")
}

func (f *queryFlags) addVia(command *cobra.Command) {
	command.Flags().StringVar(&f.via, "via", "", "the LCP `KIND` that must answer (default: the fastest present)")
}

func (f *queryFlags) env() job.Env {
	return job.Env{
		FS: vfs.OS{}, Dir: cmp.Or(f.work, os.TempDir()),
		Memory: cmp.Or(int64(f.memory), machine.Memory()), Threads: cmp.Or(int(f.threads), machine.Threads()),
	}
}

// query is one command's use of an index.
type query struct {
	*index.Index
	env job.Env // its progress counts up to n, unless the command sets total
	out *bufio.Writer

	total    uint64
	terminal bool // whether out is one
}

// query opens an index for use, whose output it flushes.
func (a *app) query(command *cobra.Command, f *queryFlags, dir string, use func(*query) error) error {
	q := &query{env: f.env(), out: bufio.NewWriterSize(a.stdout, 64<<10), terminal: isTerminal(a.stdout)}
	var err error
	if q.Index, err = index.Open(dir, index.Options{Via: f.via, Memory: q.env.Memory, Threads: q.env.Threads, Work: q.env.Dir}); err != nil {
		return err
	}
	q.total = q.Len()
	stop := func(bool) {}
	if !q.terminal { // a bar would break up the results
		q.env.Progress, stop = a.meter(command.Name(), &q.total)
	}
	if err = use(q); err == nil {
		err = q.out.Flush()
	}
	stop(err == nil)
	return errors.Join(err, q.Close())
}

// meter shows the progress of work once it has proved not to be quick.
func (a *app) meter(name string, total *uint64) (advance func(int64), stop func(finished bool)) {
	var mu sync.Mutex
	display, state, shown := a.newDisplay(), pipeline.Progress{Stage: name}, false
	display.origin = time.Now()
	advance = func(amount int64) {
		mu.Lock()
		defer mu.Unlock()
		state.Total = int64(*total)
		state.Done = min(state.Done+amount, state.Total)
		if time.Since(display.origin) > quick {
			shown = true
			display.progress(state)
		}
	}
	return advance, func(finished bool) {
		if shown && finished {
			state.Done, state.Finished = state.Total, true
			display.progress(state)
		}
		display.close()
	}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// field appends a name or a pattern as it is, but for the bytes that would end a column
// or a line, or that would drive a terminal. An empty one is a dot, as in BED.
func (q *query) field(dst []byte, text string) []byte {
	if text == "" {
		return append(dst, '.')
	}
	for _, b := range []byte(text) {
		if b == '\t' || b == '\n' || b == '\r' || q.terminal && (b < ' ' || b == 0x7f) {
			dst = fmt.Appendf(dst, `\x%02x`, b)
		} else {
			dst = append(dst, b)
		}
	}
	return dst
}

func (q *query) write(text []byte) error {
	_, err := q.out.Write(text)
	return err
}

// hold checks that the budget has room for files that lookups read all over.
func (q *query) hold(files ...string) error {
	var need int64
	sizes := q.Info().Bytes
	for _, file := range files {
		need += sizes[file]
	}
	return arrays.Hold(q.env.Memory, need+int64(q.env.Threads)<<20)
}
