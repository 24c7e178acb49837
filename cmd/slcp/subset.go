package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/pipeline"
)

const nameHelp = `A NAME is a genome, as --genomes groups them, or a record. {NAME}#K is the Kth record of a repeated
name. A name that matches nothing is an error, and nothing is changed.`

// selectionFlags is the flags of the commands that take some records of an index.
type selectionFlags struct {
	writeFlags
	file string
	rule genomeRule
}

func (f *selectionFlags) addSelection(command *cobra.Command) {
	command.Flags().StringVar(&f.file, "names", "", "also take the names in the first column of the table `FILE`; - is standard input")
	f.rule.addFlag(command)
	command.Args = func(command *cobra.Command, args []string) error {
		if len(args) == 1 && f.file == "" {
			return errors.New("nothing is named: name at least one genome or record after the index, or use --names")
		}
		return cobra.MinimumNArgs(1)(command, args)
	}
}

func (f *selectionFlags) selection(names []string) pipeline.Selection {
	return pipeline.Selection{Names: names, File: f.file, Genomes: string(f.rule)}
}

func (a *app) subsetCommand() *cobra.Command {
	var f selectionFlags
	var output string
	command := &cobra.Command{
		Use:   "subset INDEX -o NEW NAME...",
		Short: "Make a new index of some genomes",
		Long: `Build a new index of the genomes and records that are named, in the order of the index. The
original files are not needed. The result has the bytes of a build of those records with the
options of the index.

` + nameHelp,
		Example: "  slcp subset genomes.slcp -o pair.slcp 'sample7#1' 'sample9#1'\n  slcp subset genomes.slcp -o resistant.slcp --names resistant.tsv",
		RunE: func(command *cobra.Command, args []string) error {
			return a.write(command.Context(), &f.writeFlags, output, func(ctx context.Context, o pipeline.Options) (pipeline.Summary, error) {
				return pipeline.Subset(ctx, args[0], output, f.selection(args[1:]), o)
			})
		},
	}
	f.addOutput(command, &output)
	f.addSelection(command)
	f.addInherited(command)
	return command
}

func (a *app) removeCommand() *cobra.Command {
	var f selectionFlags
	command := &cobra.Command{
		Use:   "remove INDEX NAME...",
		Short: "Take genomes out of an index",
		Long: `Build the index again without the genomes and records that are named. The original files are not
needed, and the old index stays whole until the new one is in place. It takes about as long as a
build, so name all that are to go at once. Running an interrupted remove again finishes it.

` + nameHelp,
		Example: "  slcp remove genomes.slcp 'sample7#1'\n  slcp remove genomes.slcp --names contaminated.txt",
		RunE: func(command *cobra.Command, args []string) error {
			return a.write(command.Context(), &f.writeFlags, args[0], func(ctx context.Context, o pipeline.Options) (pipeline.Summary, error) {
				return pipeline.Remove(ctx, args[0], f.selection(args[1:]), o)
			})
		},
	}
	f.addSelection(command)
	f.addInPlace(command)
	return command
}
