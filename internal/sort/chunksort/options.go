package chunksort

import (
	"context"
	"fmt"
	"io"

	"github.com/dustin/go-humanize"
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
	Auto    Method = iota // whichever is faster for the stretch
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
}

// MemoryError reports that the first sequence cannot be sorted in Options.Memory.
type MemoryError struct {
	Length, Need int64
}

func (e *MemoryError) Error() string {
	return fmt.Sprintf("sorting a sequence of %s symbols needs %s of memory",
		humanize.Comma(e.Length), humanize.IBytes(uint64(e.Need)))
}
