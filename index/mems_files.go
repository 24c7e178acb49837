package index

import (
	"cmp"
	"context"
	"io"

	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/feed"
	"github.com/slcp/slcp/internal/query/smem"
)

// QueryFiles are sequence files for ScanMEMs and AlignFiles, plain or compressed.
type QueryFiles struct {
	Paths    []string
	Stdin    io.Reader // what the path - stands for
	Format   string    // "auto", which is the default, "fasta", "fastq", "lines" or "raw"
	DropGaps bool      // whether to remove alignment gaps, which are otherwise an error

	// Progress, if not nil, hears from any goroutine of further letters searched.
	Progress func(letters int64)
}

// Query is a query from a file, with its next matches. One with very many comes several times in a row.
// So does a match with very many places, with the next of them and on the same worker.
type Query struct {
	Name   []byte // or its number from 1, if the format has no names
	Length uint64
	MEMs   []MEM
	Last   bool // no further matches of it follow
}

// ScanMEMs is MEMs for a Sink, and for queries that it reads from files while it searches. Every query
// comes, even without a match. The PerValue of the sink is for each Query, MEM and Place.
func (x *Index) ScanMEMs(ctx context.Context, o MEMOptions, in QueryFiles, out Sink[Query]) error {
	files, err := feed.NewFiles(x.env, in.Paths, in.Stdin, cmp.Or(in.Format, "auto"), in.DropGaps)
	if err != nil {
		return err
	}
	sink := out.complete()
	sink.Reserve += files.Bytes()
	finder, listers, err := x.beginMEMs(o, in.Progress, sink)
	if err != nil {
		return arrays.Widen(err) // for the shares of the files
	}
	return finder.Run(ctx, func(q *smem.Queue) error { return files.Feed(ctx, q, "mems", x.warn) }, smem.Output{
		Prepare: func(worker int, part smem.Part) error {
			l := &listers[worker]
			l.splits = true
			if err := l.start(part); err != nil {
				return err
			}
			return sink.Prepare(worker, l.queries)
		},
		Visit: func(worker int, _ smem.Part) error {
			l := &listers[worker]
			return l.drain(ctx, func(first bool) error {
				if first {
					return sink.Visit(worker, l.queries)
				}
				return sink.Deliver(worker, l.queries)
			})
		},
	})
}
