package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/region"
	"github.com/slcp/slcp/internal/sys/machine"
)

// queryFlags is the flags of every command that reads much of an index.
type queryFlags struct {
	resources   resources
	via         string
	uniqueNames bool
}

func (f *queryFlags) addFlags(command *cobra.Command) {
	f.resources.addFlags(command, "$TMPDIR or /tmp, or /var/tmp if that is a tmpfs")
}

func (f *queryFlags) addVia(command *cobra.Command) {
	command.Flags().StringVar(&f.via, "via", "", "the LCP `KIND` that must answer (default: the fastest present)")
}

func (f *queryFlags) addUniqueNames(command *cobra.Command) {
	command.Flags().BoolVar(&f.uniqueNames, "unique-names", false, "print a repeated or ambiguous name as {NAME}#K, which extract takes")
}

// options settles the defaults of the flags.
func (f *queryFlags) options(a *app) index.Options {
	r := f.resources
	return index.Options{
		Via: f.via, Memory: cmp.Or(int64(r.memory), machine.Memory()), Threads: cmp.Or(int(r.threads), machine.Threads()),
		Work: cmp.Or(r.work, machine.ScratchDir()), Warnings: log.New(a.stderr, warningPrefix, 0),
	}
}

// query is one command's use of an index.
type query struct {
	index   *index.Index
	info    index.Info
	options index.Options

	out      *bufio.Writer
	terminal bool // whether out is one

	progress func(int64) // may be nil
	total    uint64      // of the progress: n, unless the command sets it; 0 if it is not known

	labels     *region.Labels // nil unless the command prints records' names
	labelBytes int64          // what they hold

	shortage error // of a preparation that has been left out, as budget.go explains
}

// query opens an index for use, whose output it flushes.
func (a *app) query(command *cobra.Command, f *queryFlags, dir string, use func(*query) error) (err error) {
	q := &query{options: f.options(a), out: bufio.NewWriterSize(a.stdout, 64<<10), terminal: isTerminal(a.stdout)}
	if q.index, err = index.Open(dir, q.options); err != nil {
		return err
	}
	q.info, q.total = q.index.Info(), q.index.Len()
	stop := func(bool) {}
	if !q.terminal { // a bar would break up the results
		q.progress, stop = a.meter(command.Name(), &q.total)
	}
	err = use(q)
	if err = cmp.Or(err, q.shortage); err == nil {
		err = q.out.Flush()
	}
	stop(err == nil)
	if err == nil {
		err = q.warnOfNames(command.Context())
	}
	return errors.Join(err, q.index.Close())
}

func (q *query) warn(message string) { q.options.Warnings.Print(message) }

// workers returns how many an index.Sink may meet.
func (q *query) workers() int { return q.options.Threads + 1 }

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// field appends a name or a pattern as a column.
func (q *query) field(dst, text []byte) []byte { return region.AppendField(dst, text, q.terminal) }

func (q *query) write(text []byte) error {
	_, err := q.out.Write(text)
	return err
}

// warnOfScratch is for a command that may sort all rows, if they could spill into memory.
func (q *query) warnOfScratch() {
	const rowBytes = 32 // with room for the sorter's own share
	if q.index.Len() > uint64(q.options.Memory/rowBytes) && machine.InMemory(q.options.Work) {
		q.warn(fmt.Sprintf("%s is held in memory, so scratch files there add to --memory; name a folder on a disk with --work", q.options.Work))
	}
}
