package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/pipeline"
)

func (a *app) importCommand() *cobra.Command {
	var f writeFlags
	var index, names string
	command := &cobra.Command{
		Use:   "import -o INDEX FILE",
		Short: "Make an index from another tool's BWT",
		Long: `Read a BWT from ropebwt3 (FMD or BRE), from grlBWT or in plain text, check that it spells
whole sequences, and build its samples and LCP structures. The text is never needed.`,
		Example: "  slcp import -o pan.slcp pan.fmd --both-strands --names pan.fmd.len.gz",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			return a.write(command.Context(), &f, index, func(ctx context.Context, o pipeline.Options) (pipeline.Summary, error) {
				return pipeline.Import(ctx, index, args[0], names, o)
			})
		},
	}
	f.addOutput(command, &index)
	flags := command.Flags()
	flags.StringVar(&names, "names", "", "take the records' names from `FILE`, one a line (default: their numbers)")
	flags.BoolVar(&f.options.BothStrands, "both-strands", false, "each record is followed by its reverse complement, as ropebwt3 does by default")
	flags.StringVar(&f.options.Alphabet, "alphabet", "auto", "`ALPHABET`: auto, dna, protein or bytes")
	flags.StringVar(&f.options.NOrder, "n-order", "", "the `ORDER` of N in a BWT that does not say: after-t as in ropebwt3, or before-t if sorted by byte")
	f.addFlags(command, "follows n/R", "plcp,sampled")
	return command
}
