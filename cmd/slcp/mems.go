package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
)

// mostLabelTable keeps the spelling of all records' names ahead to a moment.
const mostLabelTable = 16 << 20

type memsFlags struct {
	queryFlags
	minLength, minCount, positions, gap positive
	coverage                            bool
	input                               queryFileFlags
}

func (a *app) memsCommand() *cobra.Command {
	f := memsFlags{minLength: 19, minCount: 1}
	command := &cobra.Command{
		Use:   "mems INDEX QUERY...",
		Short: "Match reads or genomes against the index",
		Long: `Find the super-maximal exact matches (SMEMs) of each query: the substrings that occur in the
index, and that lie within no longer one that does. Print the query's name, the start from 0,
the end, and the number of occurrences on both strands, as ropebwt3 mem does.

The index must have been built with --both-strands. Each QUERY is a FASTA or FASTQ file, plain
or compressed; - is standard input.`,
		Example: "  slcp mems genomes.slcp reads.fq.gz --min-length 31 > matches.bed\n  slcp mems genomes.slcp assembly.fa --gap 1000 > novel.bed",
		Args:    f.input.checkArgs,
		RunE: func(command *cobra.Command, args []string) error {
			return a.query(command, &f.queryFlags, args[0], func(q *query) error { return f.mems(command.Context(), a.stdin, q, args[1:]) })
		},
	}
	flags := command.Flags()
	flags.Var(&f.minLength, "min-length", "find matches of at least N letters")
	flags.Var(&f.minCount, "min-count", "a match must occur at least N times, which may shorten it")
	flags.Var(&f.positions, "positions", "also print up to N places of each match, as record:strand:offset")
	flags.Var(&f.gap, "gap", "print instead the parts of at least `G` letters that no match covers")
	flags.BoolVar(&f.coverage, "cov", false, "print instead the length of each query, and how many of its letters matches cover")
	command.MarkFlagsMutuallyExclusive("positions", "gap", "cov")
	f.input.addFlags(command)
	f.addUniqueNames(command)
	f.addFlags(command)
	return command
}

func (f *memsFlags) mems(ctx context.Context, stdin io.Reader, q *query, paths []string) error {
	sink, err := f.sink(ctx, q)
	if err != nil {
		return err
	}
	q.total = 0
	o := index.MEMOptions{MinLength: int(f.minLength), MinCount: int(f.minCount), Positions: int(f.positions)}
	return q.index.ScanMEMs(ctx, o, f.input.files(paths, stdin, q), sink)
}

func (f *memsFlags) sink(ctx context.Context, q *query) (index.Sink[index.Query], error) {
	if f.gap > 0 || f.coverage {
		return index.Sink[index.Query]{Visit: (&coverPrinter{query: q, leastGap: uint64(f.gap)}).visit}, nil
	}
	sink := q.newMatchPrinter(ctx, uint64(f.positions)).sink()
	if f.positions == 0 {
		return sink, nil
	}
	if err := q.labelRecords(ctx, f.uniqueNames); err != nil {
		return sink, err
	}
	table := min(q.options.Memory/sideShare, mostLabelTable)
	sink.Reserve += q.nameBytes() + table + q.longNameBytes()
	sink.PerWorker += q.longNameBytes()
	if q.hold(sink.Reserve) != nil {
		return sink, nil // the search will name the budget
	}
	return sink, q.labels.Tabulate(table)
}
