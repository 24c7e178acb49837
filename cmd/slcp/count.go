package main

import (
	"github.com/spf13/cobra"

	"github.com/slcp/slcp/internal/query/search"
)

func (a *app) countCommand() *cobra.Command {
	var f patternFlags
	command := &cobra.Command{
		Use:   "count INDEX PATTERN...",
		Short: "Count the occurrences of patterns",
		Long: `Print each pattern, a tab, and how often it occurs: overlaps included, on every strand indexed.
Patterns are folded as the input was. A pattern that has a name is printed by its name.`,
		Example: "  slcp count genomes.slcp GATTACA ACGTACGT\n  slcp count genomes.slcp --patterns primers.fa --degenerate --mismatches 1",
		RunE: func(command *cobra.Command, args []string) error {
			return a.query(command, &f.queryFlags, args[0], func(q *query) error {
				if _, err := q.hold(f.searchBytes(q), "csa"); err != nil {
					return err
				}
				return f.search(command.Context(), a.stdin, q, args[1:], func(s *search.Searcher, b *batch) error {
					counts, err := s.Count(command.Context(), b.letters)
					if err != nil {
						return err
					}
					var text []byte
					for i, label := range b.labels {
						text = append(column(append(text, label...), counts[i]), '\n')
					}
					return q.write(text)
				})
			})
		},
	}
	f.addFlags(command)
	return command
}
