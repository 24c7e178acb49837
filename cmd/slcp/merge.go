package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/pipeline"
)

func (a *app) mergeCommand() *cobra.Command {
	var f writeFlags
	var output string
	var part shard
	var gather bool
	command := &cobra.Command{
		Use:   "merge -o INDEX A B...",
		Short: "Join finished indexes into a new one",
		Long: `Join the indexes in this order, without their text. They must have the same alphabet and
strands, and are not changed. The result has the bytes of one build of everything with the
same options.

To spread the merge of two indexes over machines, run each --shard as a job of its own, and
then --gather their files.`,
		Example: `  slcp merge -o all.slcp batch1.slcp batch2.slcp
  slcp merge a.slcp b.slcp --shard 1/2 -o one.shard
  slcp merge a.slcp b.slcp --shard 2/2 -o two.shard
  slcp merge -o all.slcp a.slcp b.slcp --gather one.shard two.shard`,
		Args: func(command *cobra.Command, args []string) error {
			switch {
			case part.of > 0 && len(args) != 2:
				return errors.New("--shard takes two indexes; merge more of them two at a time")
			case gather && len(args) < 3:
				return errors.New("--gather takes two indexes, and then the files of their shards")
			}
			return cobra.MinimumNArgs(1)(command, args)
		},
		RunE: func(command *cobra.Command, args []string) error {
			if err := part.checkOutput(output); err != nil {
				return err
			}
			return a.write(command.Context(), &f, output, func(ctx context.Context, o pipeline.Options) (pipeline.Summary, error) {
				switch {
				case part.of > 0:
					return pipeline.Summary{}, pipeline.RankShard(ctx, args[0], args[1], output, part.number-1, part.of, o)
				case gather:
					return pipeline.GatherMerge(ctx, output, args[0], args[1], args[2:], o)
				}
				return pipeline.Merge(ctx, output, args, o)
			})
		},
	}
	f.addOutput(command, &output)
	f.addFlags(command, "one that the inputs were given and agree on, or auto", "all that the inputs have, or plcp,sampled")
	command.Flags().Var(&part, "shard", "rank only part I of N into the file named by -o")
	command.Flags().BoolVar(&gather, "gather", false, "take the ranking from the shard files that follow A and B")
	command.MarkFlagsMutuallyExclusive("shard", "gather")
	return command
}
