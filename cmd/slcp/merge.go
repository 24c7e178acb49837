package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/pipeline"
)

func (a *app) mergeCommand() *cobra.Command {
	var f writeFlags
	var index string
	command := &cobra.Command{
		Use:   "merge -o INDEX A B...",
		Short: "Join finished indexes into a new one",
		Long: `Join the indexes in this order, without their text. They must have the same alphabet and
strands, and are not changed. The result has the bytes of one build of everything with the
same rates.`,
		Example: "  slcp merge -o all.slcp batch1.slcp batch2.slcp",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			return a.write(command.Context(), &f, index, func(ctx context.Context, o pipeline.Options) (pipeline.Summary, error) {
				return pipeline.Merge(ctx, index, args, o)
			})
		},
	}
	f.addOutput(command, &index)
	f.addFlags(command, "the inputs' if they agree, or auto", "all that the inputs have, or plcp,sampled")
	return command
}
