package main

import (
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
)

type repeatFlags struct {
	queryFlags
	length, count, records, genomes, top positive
	rule                                 genomeRule
	bed                                  bool
}

func (a *app) repeatsCommand() *cobra.Command {
	var f repeatFlags
	command := &cobra.Command{
		Use:   "repeats INDEX --min-length L",
		Short: "List the maximal repeats",
		Long: `Print the maximal repeats: strings that occur more than once, and would lose an occurrence if
extended on either side. N matches nothing. On an index with both strands, a repeat and its
reverse complement are one, and a reverse palindrome occurs twice in one place.

The columns are a label, the length, the number of occurrences, the number of records that
hold it, and the record, start and end of its first occurrence, counted as in BED.
With --bed, print every occurrence as BED6, named by the repeat's label.`,
		Example: "  slcp repeats genomes.slcp --min-length 1000 --top 10\n  slcp repeats genomes.slcp --min-length 500 --min-count 5 --bed > repeats.bed",
		Args:    cobra.MatchAll(cobra.ExactArgs(1), f.rule.onlyWith("min-genomes")),
		RunE: func(command *cobra.Command, args []string) error {
			return a.query(command, &f.queryFlags, args[0], func(q *query) error { return f.run(command.Context(), q) })
		},
	}
	flags := command.Flags()
	flags.Var(&f.length, "min-length", "the least length")
	_ = command.MarkFlagRequired("min-length") // it has just been defined
	flags.Var(&f.count, "min-count", "the fewest occurrences (default: 2)")
	flags.Var(&f.records, "min-sequences", "the fewest records that hold a repeat (default: 1)")
	flags.Var(&f.genomes, "min-genomes", "the fewest genomes that hold a repeat (default: 1)")
	flags.Var(&f.top, "top", "only the N longest, longest first (default: all, in suffix order)")
	flags.BoolVar(&f.bed, "bed", false, "print every occurrence")
	f.rule.addFlag(command)
	f.addUniqueNames(command)
	f.addFlags(command)
	return command
}

func (f *repeatFlags) run(ctx context.Context, q *query) (err error) {
	if err := q.labelRecords(ctx, f.uniqueNames); err != nil {
		return err
	}
	o := index.RepeatOptions{
		MinLength: int(f.length), MinCount: int(f.count), MinRecords: int(f.records), MinGenomes: int(f.genomes), Top: int(f.top), Progress: q.progress,
	}
	if f.genomes > 0 {
		if o.Genomes, err = q.genomes(ctx, f.rule, 0); err != nil {
			return err
		}
	}
	q.warnOfScratch()
	if f.bed {
		return q.index.ScanRepeatHits(ctx, o, q.newHitPrinter(q.options.Memory/sideShare, appendRepeatLabel).sink())
	}
	return q.printRepeats(ctx, o)
}

// appendRepeatLabel calls the first repeat r1.
func appendRepeatLabel(dst []byte, repeat int) []byte {
	return strconv.AppendInt(append(dst, 'r'), int64(repeat)+1, 10)
}

func (q *query) printRepeats(ctx context.Context, o index.RepeatOptions) error {
	_, _ = q.out.WriteString("#repeat\tlength\toccurrences\tsequences\trecord\tstart\tend\n") // an error sticks
	records, printed := bed{labels: q.labels}, 0
	visit := func(_ int, repeats []index.Repeat) error {
		for _, r := range repeats {
			line := appendRepeatLabel(q.out.AvailableBuffer(), printed)
			line = column(column(column(line, r.Length), r.Rows.Len()), r.Records)
			line = records.interval(append(line, '\t'), r.First.Record, r.First.From, r.First.To)
			if records.err != nil {
				return records.err
			}
			if err := q.write(append(line, '\n')); err != nil {
				return err
			}
			printed++
		}
		return nil
	}
	return q.index.ScanRepeats(ctx, o, index.Sink[index.Repeat]{Visit: visit, Reserve: q.nameBytes(), PerWorker: q.longNameBytes()})
}
