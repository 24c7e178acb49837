package main

import (
	"errors"

	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
)

// A budget that a command names must do for all of it. So a preparation that does not fit, such as grouping
// the records, does not stop the command. It is left out, and its bytes are set aside all the same.
// The query proper then cannot fit either, and names a budget for both before it does any work.

// sideShare is the part of the budget, as a divisor, for a table that only serves the output.
const sideShare = 64

// hold checks that the budget has room for some bytes.
func (q *query) hold(bytes int64) error { return arrays.Hold(q.options.Memory, bytes) }

func isShortage(err error) bool {
	_, short := errors.AsType[*job.MemoryError](err)
	return short
}

func (q *query) fileBytes(files ...string) (bytes int64) {
	for _, file := range files {
		bytes += q.info.Bytes[file]
	}
	return bytes
}

// nameBytes is what a command that prints names holds for that in all: its labels, and pages of the index.
func (q *query) nameBytes() int64 {
	return q.labelBytes + names.Allowance(q.fileBytes("names"), q.options.Memory)
}

// longNameBytes is what the longest name may add to the buffers of each goroutine that spells it.
func (q *query) longNameBytes() int64 {
	const copies = 4 // as it is read, escaped and put in a line, which grows by copying
	return copies * min(q.fileBytes("names"), seqio.MaxHeader)
}

// usualNameBytes is the room for a name in a line that is spelled ahead. Longer ones leave some lines to wait for their turn.
func (q *query) usualNameBytes() int64 {
	const most = 64
	return min(q.fileBytes("names")/int64(q.info.Records), most)
}
