package main

import (
	"cmp"
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/internal/sys/mem"
)

func (a *app) recordsCommand() *cobra.Command {
	var f queryFlags
	var rule genomeRule
	command := &cobra.Command{
		Use:   "records INDEX",
		Short: "List the records, and the genomes that they belong to",
		Long: `Print each record's number, counted from 0, and its name, genome and length.

If every name has the PanSN form sample#haplotype#contig, as after build --name-by-file, the genome
is sample#haplotype. Otherwise each record is a genome. --genomes overrides that: with mixed,
PanSN names group as ever, sample#contig is the genome sample, and any other record is its own.`,
		Example: "  slcp records genomes.slcp\n  slcp records genomes.slcp --genomes strains.tsv",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			return a.query(command, &f, args[0], func(q *query) error { return q.printRecords(command.Context(), rule) })
		},
	}
	rule.addFlag(command)
	f.addFlags(command)
	return command
}

func (q *query) printRecords(ctx context.Context, rule genomeRule) error {
	const startBytes = 6 // of a sequence, in the CSA
	starts := min(q.fileBytes("csa"), startBytes*int64(q.info.Sequences)+2*mem.HugePage)
	genomes, err := q.genomes(ctx, rule, starts)
	if err := cmp.Or(err, q.shortage, q.hold(starts+q.nameBytes()+q.longNameBytes())); err != nil {
		return err
	}
	names := genomeNames{query: q, genomes: genomes}
	_, _ = q.out.WriteString("#number\tname\tgenome\tlength\n") // an error sticks
	q.total = q.info.Records
	for i := range q.total {
		record, err := q.index.Record(i)
		if err != nil {
			return err
		}
		line := q.field(append(strconv.AppendUint(q.out.AvailableBuffer(), i, 10), '\t'), []byte(record.Name))
		if line, err = names.column(line, genomes.Of(i)); err != nil {
			return err
		}
		if err := q.write(append(column(line, record.Length), '\n')); err != nil {
			return err
		}
		if q.progress != nil {
			q.progress(1)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
