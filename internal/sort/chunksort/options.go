package chunksort

import (
	"context"
	"io"

	"github.com/dustin/go-humanize"

	"github.com/slcp/slcp/internal/sort/pfp"
	"github.com/slcp/slcp/internal/sort/resume"
	"github.com/slcp/slcp/internal/sys/job"
)

// Sequences is the text still to be indexed. Symbols are codes below Options.Sigma;
// markers are not in the text.
type Sequences interface {
	// Length blocks until sequence i (0 is the first of this chunk) is complete.
	// ok is false past the last one.
	Length(ctx context.Context, i int) (length int64, ok bool, err error)
	// ReadAt reads the concatenated symbols, from several goroutines at once.
	// Offset 0 is the first symbol of this chunk.
	io.ReaderAt
}

// Method is a way to sort a chunk. All give the same output.
type Method int

// The methods.
const (
	Auto    Method = iota // whichever is faster for the chunk
	Induced               // SA-IS on the text
	Parsed                // prefix-free parsing, unless the first sequence does not fit that way
)

// Options bound a chunk and shape its output.
type Options struct {
	Sigma       int   // size of the alphabet, at most 256
	Memory      int64 // bound on everything the chunk holds, from Cut to Close
	Share       int64 // an induced chunk stops growing at this much memory; one sequence may exceed it
	MaxSymbols  int64 // if not 0, the chunk ends before the sequence that would pass this; it always takes one
	Threads     int
	WindowShift uint // a BWT window is 1<<WindowShift rows
	AnchorShift uint // anchors are 1<<AnchorShift symbols apart
	Method      Method
	// Expected, if not nil, guesses the symbols from this chunk's first to the end of the text. It gives 0 if it cannot.
	Expected func() int64
	// Progress, if not nil, hears of the work that Cut does on a parsed chunk, in symbols.
	// It gets a negative number for work that is given up.
	Progress func(symbols int64)
	// Lender, of the sequences, and Checkpoints, of their sort, are both nil or both set.
	Lender      pfp.Lender
	Checkpoints *resume.Checkpoints
}

// shortage returns the error for a first sequence that cannot be sorted in the memory given.
func (o Options) shortage(length, need int64) error {
	return &job.MemoryError{What: "sorting a sequence of " + humanize.Comma(length) + " symbols", Need: need, Have: o.Memory}
}
