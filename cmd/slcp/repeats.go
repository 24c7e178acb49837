package main

import (
	"context"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis"
)

func (a *app) repeatsCommand() *cobra.Command {
	var f queryFlags
	var length, count, records, top positive
	var asBED bool
	command := &cobra.Command{
		Use:   "repeats INDEX --min-length L",
		Short: "List the maximal repeats",
		Long: `Print the maximal repeats: words that occur more than once, and would lose an occurrence if
extended on either side. N matches nothing. On an index with both strands, a repeat and its
reverse complement are one.

The columns are a label, the length, the number of occurrences, the number of records that
hold it, and the record, start and end of its first occurrence, counted as in BED.
With --bed, print every occurrence as BED6, named by the repeat's label.`,
		Example: "  slcp repeats genomes.slcp --min-length 1000 --top 10\n  slcp repeats genomes.slcp --min-length 500 --min-count 5 --bed > repeats.bed",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			return a.query(command, &f, args[0], func(q *query) error {
				p := repeatPrinter{bed: bed{query: q}}
				emit := p.table
				if asBED {
					emit = func(found []analysis.Repeat) error { return p.places(command.Context(), found) }
				} else {
					_, _ = q.out.WriteString("#repeat\tlength\toccurrences\tsequences\trecord\tstart\tend\n") // an error sticks
				}
				return analysis.Repeats(command.Context(), q.analysis(), q.Index, analysis.RepeatOptions{
					MinLength: uint64(length), MinCount: uint64(count), MinRecords: uint64(records), Top: int(min(top, 1<<40)), Locates: asBED,
				}, emit)
			})
		},
	}
	flags := command.Flags()
	flags.Var(&length, "min-length", "the least length")
	_ = command.MarkFlagRequired("min-length") // it has just been defined
	flags.Var(&count, "min-count", "the fewest occurrences (default: 2)")
	flags.Var(&records, "min-sequences", "the fewest records that hold a repeat (default: 1)")
	flags.Var(&top, "top", "only the N longest, longest first (default: all, in suffix order)")
	flags.BoolVar(&asBED, "bed", false, "print every occurrence")
	f.addFlags(command)
	return command
}

type repeatPrinter struct {
	bed
	count uint64 // so far
}

func repeatLabel(dst []byte, number uint64) []byte {
	return strconv.AppendUint(append(dst, 'r'), number, 10)
}

func (p *repeatPrinter) table(found []analysis.Repeat) error {
	for _, r := range found {
		place, err := p.Place(r.First, r.First+r.Length)
		if err != nil {
			return err
		}
		p.count++
		line := column(column(column(repeatLabel(p.out.AvailableBuffer(), p.count), r.Length), r.Rows.Len()), r.Records)
		if line = append(p.interval(append(line, '\t'), place), '\n'); p.err != nil {
			return p.err
		}
		if err := p.write(line); err != nil {
			return err
		}
	}
	return nil
}

// places prints a repeat with very many occurrences in several parts, each in text order.
func (p *repeatPrinter) places(ctx context.Context, found []analysis.Repeat) error {
	for repeats := range slices.Chunk(found, patternsPerTask) {
		var words []word
		for _, r := range repeats {
			p.count++
			label := repeatLabel(nil, p.count)
			for from := r.Rows.From; from < r.Rows.To; from += rowsPerTask {
				words = append(words, word{label, r.Length, index.Rows{From: from, To: min(from+rowsPerTask, r.Rows.To)}})
			}
		}
		if err := p.locateRare(ctx, words); err != nil {
			return err
		}
	}
	return nil
}
