package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/genome"
)

// moviFormat is the one whose output is a folder.
const moviFormat = "movi"

// exportRun is one use of slcp export.
type exportRun struct {
	flags     queryFlags
	output    string
	positions bool
	rule      genomeRule
}

func (a *app) exportCommand() *cobra.Command {
	var r exportRun
	command := &cobra.Command{
		Use:   "export INDEX fmd|bre|rlcp|movi -o PATH",
		Short: "Write an index in another tool's format",
		Long: `Write the BWT as ropebwt3's FMD or BRE, the least LCP value of each run as TeraLCP's rlcp,
or the folder from which Movi 2 builds its index.

Searching with ropebwt3 needs an index built with --both-strands. Movi needs one built with
--both-strands --n-as A, and takes the folder like this:

  movi build --preprocessed --skip-prepare --skip-pfp --keep --separators --fasta DIR/ref.fa --index DIR`,
		Example: "  slcp export genomes.slcp fmd -o genomes.fmd --positions\n  slcp export genomes.slcp movi -o genomes.movi",
		Args:    cobra.MatchAll(cobra.ExactArgs(2), r.checkFlags),
		RunE: func(command *cobra.Command, args []string) error {
			return a.query(command, &r.flags, args[0], func(q *query) error { return r.run(command.Context(), q, args[1]) })
		},
	}
	command.Flags().StringVarP(&r.output, "output", "o", "", "the `PATH` of the file to write, or of the folder for movi; - is standard output")
	_ = command.MarkFlagRequired("output") // it has just been defined
	command.Flags().BoolVar(&r.positions, "positions", false, "with fmd, also write PATH.ssa and PATH.len.gz, for ropebwt3 mem -p")
	r.rule.addFlag(command)
	r.flags.addVia(command)
	r.flags.addFlags(command)
	return command
}

func (r *exportRun) checkFlags(_ *cobra.Command, args []string) error {
	switch format := args[1]; {
	case r.positions && format != "fmd":
		return errors.New("--positions goes only with fmd")
	case r.rule != genome.Auto && format != moviFormat:
		return errors.New("--genomes goes only with movi")
	case r.output == "-" && (r.positions || format == moviFormat):
		return errors.New("this export has several files, so -o must name a path and not standard output")
	}
	return nil
}

func (r *exportRun) run(ctx context.Context, q *query, format string) error {
	if format == moviFormat {
		genomes, err := q.genomes(ctx, r.rule, 0)
		if err != nil {
			return err
		}
		return q.index.ExportMovi(ctx, r.output, index.MoviOptions{Genomes: genomes, Progress: q.progress})
	}
	o := index.ExportOptions{Format: format, Positions: r.positions, Progress: q.progress}
	if r.output == "-" {
		return q.index.Export(ctx, q.out, o)
	}
	return q.index.ExportFile(ctx, r.output, o)
}
