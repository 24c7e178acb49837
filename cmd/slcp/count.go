package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"
)

type countFlags struct {
	patternFlags
	byGenome bool
	rule     genomeRule
}

func (a *app) countCommand() *cobra.Command {
	var f countFlags
	command := &cobra.Command{
		Use:   "count INDEX PATTERN...",
		Short: "Count the occurrences of patterns",
		Long: `Print each pattern, a tab, and how often it occurs: overlaps included, on every strand indexed.
Patterns are folded as the input was. A pattern that has a name is printed by its name.
With --by-genome, print the pattern, a genome and the count, for each genome that holds the pattern.`,
		Example: "  slcp count genomes.slcp GATTACA ACGTACGT\n  slcp count genomes.slcp --patterns primers.fa --degenerate --mismatches 1 --by-genome",
		RunE: func(command *cobra.Command, args []string) error {
			count := f.countInAll
			if f.byGenome {
				count = f.countByGenome
			}
			return a.query(command, &f.query, args[0], func(q *query) error { return count(command.Context(), a.stdin, q, args[1:]) })
		},
	}
	command.Flags().BoolVar(&f.byGenome, "by-genome", false, "count in each genome, which takes as long as locate")
	f.rule.addFlag(command)
	f.addFlags(command)
	command.Args = cobra.MatchAll(command.Args, f.rule.onlyWith("by-genome"))
	return command
}

func (f *countFlags) countInAll(ctx context.Context, stdin io.Reader, q *query, args []string) error {
	return f.search(ctx, stdin, q, args, func(b *batch) ([]uint64, error) {
		counts, err := q.index.Counts(ctx, f.options, b.letters...)
		if err != nil {
			return nil, err
		}
		var text []byte
		for i, label := range b.labels {
			text = append(column(append(text, label...), counts[i]), '\n')
		}
		return counts, q.write(text)
	})
}

func (f *countFlags) countByGenome(ctx context.Context, stdin io.Reader, q *query, args []string) error {
	genomes, err := q.genomes(ctx, f.rule, 0)
	if err != nil {
		return err
	}
	names := genomeNames{query: q, genomes: genomes}
	return f.search(ctx, stdin, q, args, func(b *batch) ([]uint64, error) {
		counts := make([]uint64, len(b.letters))
		for c, err := range q.index.CountsByGenome(ctx, f.options, genomes, b.letters...) {
			if err != nil {
				return nil, err
			}
			counts[c.Pattern] += c.Count
			line, err := names.column(append(q.out.AvailableBuffer(), b.labels[c.Pattern]...), c.Genome)
			if err != nil {
				return nil, err
			}
			if err := q.write(append(column(line, c.Count), '\n')); err != nil {
				return nil, err
			}
		}
		return counts, nil
	})
}
