package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/arrays"
)

// namedCuts is how many patterns that --max-hits cuts short get a warning of their own.
const namedCuts = 10

type locateFlags struct {
	patternFlags
	maxHits positive
}

func (a *app) locateCommand() *cobra.Command {
	var f locateFlags
	command := &cobra.Command{
		Use:   "locate INDEX PATTERN...",
		Short: "Find the occurrences of patterns",
		Long: `Print BED6: record, start, end, the pattern or its name, mismatches, strand. Coordinates are on
the forward strand, and the strand is - only on an index with both strands. Patterns are folded
as the input was.`,
		Example: "  slcp locate genomes.slcp GATTACAGATTACA\n  slcp locate genomes.slcp --patterns primers.fa --degenerate --mismatches 2 > primers.bed",
		RunE: func(command *cobra.Command, args []string) error {
			return a.query(command, &f.query, args[0], func(q *query) error { return f.locate(command.Context(), a.stdin, q, args[1:]) })
		},
	}
	command.Flags().Var(&f.maxHits, "max-hits", "print at most N lines for a pattern, those with the fewest mismatches (default: all)")
	f.query.addUniqueNames(command)
	f.addFlags(command)
	return command
}

func (f *locateFlags) locate(ctx context.Context, stdin io.Reader, q *query, args []string) error {
	if err := q.labelRecords(ctx, f.query.uniqueNames); err != nil {
		return err
	}
	f.options.MaxHits = uint64(f.maxHits)
	var labels [][]byte
	printer := q.newHitPrinter(q.spareWhileLocating()/8, func(dst []byte, pattern int) []byte { return append(dst, labels[pattern]...) })
	cuts := 0
	err := f.search(ctx, stdin, q, args, func(b *batch) ([]uint64, error) {
		labels = b.labels
		counts, err := q.index.ScanSearch(ctx, f.options, b.letters, printer.sink())
		for i, count := range counts {
			if f.maxHits == 0 || count <= uint64(f.maxHits) {
				continue
			}
			cuts++
			if cuts <= namedCuts {
				q.warn(fmt.Sprintf("pattern %s occurs %d times; --max-hits keeps %d", seqio.DisplayName(b.labels[i]), count, f.maxHits))
			}
		}
		return counts, err
	})
	if cuts > namedCuts {
		q.warn(fmt.Sprintf("--max-hits cuts %d patterns short in all; slcp count says how often each occurs", cuts))
	}
	return err
}

// spareWhileLocating returns at most what a search on one thread leaves of the budget.
func (q *query) spareWhileLocating() int64 {
	const threadBytes = 4 << 20
	return max(arrays.Usable(q.options.Memory)-q.fileBytes("csa", "sa_samples", "ladder")-q.nameBytes()-q.longNameBytes()-threadBytes, 0)
}
