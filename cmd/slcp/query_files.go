package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/seqio"
)

// queryFileFlags is the flags of a command that takes an index and then sequence files of queries.
type queryFileFlags struct {
	format   string
	dropGaps bool
}

func (f *queryFileFlags) addFlags(command *cobra.Command) {
	command.Flags().StringVar(&f.format, "format", "auto", "the queries' `FORMAT`: auto, fasta, fastq, lines or raw")
	command.Flags().BoolVar(&f.dropGaps, "drop-gaps", false, "remove alignment gaps, which are otherwise an error")
}

func (f *queryFileFlags) checkArgs(command *cobra.Command, args []string) error {
	if len(args) == 1 {
		return errors.New("no query: name at least one file, or - for standard input")
	}
	_, err := seqio.ParseFormat(f.format)
	return errors.Join(err, cobra.MinimumNArgs(2)(command, args))
}

func (f *queryFileFlags) files(paths []string, stdin io.Reader, q *query) index.QueryFiles {
	return index.QueryFiles{Paths: paths, Stdin: stdin, Format: f.format, DropGaps: f.dropGaps, Progress: q.progress}
}
