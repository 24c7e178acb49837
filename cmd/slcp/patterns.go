package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	patternsPerTask = 512
	// A batch of patterns ends at either limit.
	batchPatterns, batchBytes = 16 << 10, 1 << 20
)

// patternFlags is the flags of the commands that search.
type patternFlags struct {
	queryFlags
	file string
}

func (f *patternFlags) addFlags(command *cobra.Command) {
	command.Flags().StringVarP(&f.file, "patterns", "f", "", "also read patterns from `FILE`, one a line; - is standard input")
	f.queryFlags.addFlags(command)
	command.Args = func(command *cobra.Command, args []string) error {
		switch {
		case len(args) == 1 && f.file == "":
			return errors.New("no pattern: give at least one, or use --patterns")
		case len(args) > 1 && slices.Contains(args[1:], ""):
			return errors.New("a pattern is empty")
		}
		return cobra.MinimumNArgs(1)(command, args)
	}
}

// search finds the patterns on the command line and then those in the file, and passes
// them on in batches.
func (f *patternFlags) search(ctx context.Context, stdin io.Reader, q *query, args []string, use func(patterns [][]byte, rows []index.Rows) error) error {
	var batch [][]byte
	var size int
	flush := func() error {
		rows := make([]index.Rows, len(batch))
		err := par.For(ctx, q.env.Threads, (len(batch)+patternsPerTask-1)/patternsPerTask, func(_, i int) error {
			lo := i * patternsPerTask
			found, err := q.Find(batch[lo:min(lo+patternsPerTask, len(batch))]...)
			copy(rows[lo:], found)
			return err
		})
		if err == nil {
			err = use(batch, rows)
		}
		batch, size = batch[:0], 0
		return err
	}
	for _, arg := range args {
		batch = append(batch, []byte(arg))
	}
	if f.file == "" {
		return flush()
	}
	files, err := seqio.CheckInputs([]string{f.file}, stdin)
	if err != nil {
		return err
	}
	letters := q.Info().Alphabet != alphabet.Bytes.String()
	var failed error // is not the fault of a line
	err = files[0].Read(ctx, func(int64) {}, func(in io.Reader) error {
		return seqio.EachLine(files[0].Label(), in, func(pattern []byte) error {
			if letters {
				pattern = bytes.Trim(pattern, " \t")
			}
			switch {
			case len(pattern) == 0:
				return nil
			case letters && (pattern[0] == '>' || pattern[0] == '@'):
				return errors.New("this is a header: give the patterns alone, one a line")
			}
			if batch, size = append(batch, bytes.Clone(pattern)), size+len(pattern); len(batch) < batchPatterns && size < batchBytes {
				return nil
			}
			failed = flush()
			return failed
		})
	})
	if err != nil {
		return cmp.Or(failed, err)
	}
	return flush()
}
