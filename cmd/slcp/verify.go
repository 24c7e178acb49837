package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
)

func (a *app) verifyCommand() *cobra.Command {
	var f queryFlags
	var deep bool
	command := &cobra.Command{
		Use:   "verify INDEX",
		Short: "Check an index for damage",
		Long: `Check every checksum, and that the structures agree with each other. If the index has a
ladder, also repeat the proof that it spells its input, unless an earlier release wrote it.

--deep also walks the whole text, checks it against the digest taken when it was read,
and computes every LCP value anew. It takes about as long as building the index.`,
		Example: "  slcp verify genomes.slcp\n  slcp verify genomes.slcp --deep",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			x, err := index.Open(args[0], f.options(a))
			if err != nil {
				return err
			}
			progress, stop := a.meter("verify", new(x.Len()))
			err = x.Verify(command.Context(), index.VerifyOptions{Deep: deep, Progress: progress})
			stop(err == nil)
			if err = errors.Join(err, x.Close()); err == nil {
				_, err = fmt.Fprintf(a.stdout, "%s: ok\n", args[0])
			}
			return err
		},
	}
	command.Flags().BoolVar(&deep, "deep", false, "walk the whole text too")
	f.addFlags(command)
	return command
}
