package ingest

import (
	"context"
	"strconv"

	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/seqio"
)

// namer gives the records of the input in hand the names that they have in the index.
type namer struct {
	reader  *seqio.Reader
	out     *names.Writer
	prefix  string
	records uint64 // so far
	name    []byte
}

func (n *namer) beginInput(input seqio.Input) { n.prefix, n.records = input.Prefix, 0 }

// next returns the name of the next record, given the one in its file.
func (n *namer) next(name []byte) []byte {
	n.records++
	if n.prefix == "" {
		return name
	}
	n.name = append(n.name[:0], n.prefix...)
	if n.reader.Numbers() {
		n.name = strconv.AppendUint(n.name, n.records, 10)
	} else {
		n.name = append(n.name, name...)
	}
	return n.name
}

// write takes a name that next has returned.
func (n *namer) write(name []byte) error {
	if n.reader.Numbers() && n.prefix == "" {
		return n.out.AddNumbered()
	}
	return n.out.Add(name)
}

// Names reads some inputs, and writes only the names that a Job would.
func Names(ctx context.Context, reader *seqio.Reader, inputs []seqio.Input, progress func(bytes int64), out *names.Writer) error {
	sink := nameSink{&namer{reader: reader, out: out}}
	return reader.ReadAll(ctx, seqio.Batch{Inputs: inputs, Progress: progress, Each: func(input seqio.Input, read func(seqio.Sink) error) error {
		sink.beginInput(input)
		return read(sink)
	}})
}

type nameSink struct{ *namer }

func (s nameSink) Begin(name []byte) error { return s.write(s.next(name)) }
func (nameSink) Symbols([]byte) error      { return nil }
func (nameSink) End() error                { return nil }
