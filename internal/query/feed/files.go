// Package feed passes DNA queries to a search, from sequence files or from memory.
package feed

import (
	"context"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/sys/job"
)

// The parts of the budget, as divisors, for the window of a zstd or xz file, and for decoding ahead.
const windowShare, aheadShare = 16, 32

// Files reads queries from sequence files.
type Files struct {
	inputs  []seqio.Input
	options seqio.Options
	budget  int64
}

// NewFiles checks the paths, of which - is stdin.
func NewFiles(env job.Env, paths []string, stdin io.Reader, format string, dropGaps bool) (*Files, error) {
	inputs, err := seqio.CheckInputs(paths, stdin)
	if err != nil {
		return nil, err
	}
	options := seqio.Options{
		Alphabet: alphabet.DNA, DropGaps: dropGaps,
		MaxWindow: max(env.Memory/windowShare, 1), Threads: env.Threads, Ahead: env.Memory / aheadShare,
	}
	options.Format, err = seqio.ParseFormat(format)
	return &Files{inputs, options, env.Memory}, err
}

// Bytes returns what reading holds.
func (f *Files) Bytes() int64 { return seqio.Memory + f.options.MaxWindow + f.options.Ahead }

// Feed passes every query to a sink. Its errors speak of a command.
func (f *Files) Feed(ctx context.Context, sink seqio.Sink, command string, warn func(message string)) error {
	reader := seqio.NewReader(f.options)
	if reader.Numbers() {
		sink = &numbered{Sink: sink}
	}
	err := reader.ReadAll(ctx, seqio.Batch{
		Inputs: f.inputs, Progress: func(int64) {},
		Each: func(input seqio.Input, read func(seqio.Sink) error) error {
			err := read(sink)
			if seqio.IsEmpty(err) {
				warn(input.Label() + " is empty, so it has no matches")
				return nil
			}
			return err
		},
	})
	if window, ok := errors.AsType[*job.MemoryError](err); ok && errors.Is(err, seqio.ErrWindow) {
		window.Need, window.Have = window.Need*windowShare, f.budget
	}
	return forQueries(err, command)
}

// forQueries replaces a remedy that is meant for building an index, since a query has no choice of alphabet.
func forQueries(err error, command string) error {
	if err == nil {
		return nil
	}
	text := err.Error()
	cut := strings.LastIndex(text, ": ") + 1
	switch fault, remedy := text[:cut], text[cut:]; {
	case strings.Contains(remedy, " --alphabet "):
		return errors.New(fault + " " + command + " matches only DNA, so leave the record out if it is protein, and otherwise write such letters as N")
	case strings.Contains(remedy, " to index "):
		return errors.New(fault + strings.Replace(remedy, " to index ", " to match ", 1))
	}
	return err
}

// numbered names queries 1, 2 and so on.
type numbered struct {
	seqio.Sink
	count int64
}

func (n *numbered) Begin([]byte) error {
	n.count++
	return n.Sink.Begin(strconv.AppendInt(nil, n.count, 10))
}
