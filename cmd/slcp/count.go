package main

import (
	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
)

func (a *app) countCommand() *cobra.Command {
	var f patternFlags
	command := &cobra.Command{
		Use:   "count INDEX PATTERN...",
		Short: "Count the occurrences of patterns",
		Long: `Print each pattern, a tab, and how often it occurs: overlaps included, on every strand indexed.
Patterns are folded as the input was.`,
		Example: "  slcp count genomes.slcp GATTACA ACGTACGT\n  slcp count genomes.slcp --patterns probes.txt",
		RunE: func(command *cobra.Command, args []string) error {
			return a.query(command, &f.queryFlags, args[0], func(q *query) error {
				if err := q.hold("csa"); err != nil {
					return err
				}
				return f.search(command.Context(), a.stdin, q, args[1:], func(patterns [][]byte, rows []index.Rows) error {
					var text []byte
					for i, pattern := range patterns {
						text = append(column(q.field(text, string(pattern)), rows[i].Len()), '\n')
					}
					return q.write(text)
				})
			})
		},
	}
	f.addFlags(command)
	return command
}
