package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/pipeline"
)

const inputHelp = `An input is a file, a folder, a tar or zip archive, or an index; - is standard input. Files may be
FASTA, FASTQ, GenBank, EMBL, or GFF3 with a ##FASTA section, plain or compressed. In a folder or
an archive, what is not sequence is passed over, and a genome in several forms is read once.`

// readFlags is the flags of the commands that read sequence files.
type readFlags struct {
	writeFlags
	filesFrom string
}

func (f *readFlags) addInput(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.filesFrom, "files-from", "", "also read the files named in `LIST`, one a line")
	flags.StringVar(&f.options.Format, "format", "auto", "input `FORMAT`: auto (which also reads GenBank, EMBL and GFF3), fasta, fastq, lines or raw")
	flags.StringVar(&f.options.Alphabet, "alphabet", "auto", "`ALPHABET`: auto, dna, protein or bytes")
	flags.BoolVar(&f.options.BothStrands, "both-strands", false, "index each record's reverse complement too; doubles the work")
	flags.BoolVar(&f.options.DropGaps, "drop-gaps", false, "remove alignment gaps, which are otherwise an error")
	flags.BoolVar(&f.options.NameByFile, "name-by-file", false, "name each record STEM#1#NAME after its file, so that each file is a genome")
	flags.StringVar(&f.options.NAs, "n-as", "", "store this `BASE` for each N that is read, as export movi needs")
	flags.Var(&f.chunkSize, "chunk-size", "most symbols to sort at once, as 50M; smaller is slower, and checkpoints more often (default: what fits)")
}

// files checks that there is input after the first skip arguments.
func (f *readFlags) files(skip int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) == skip && f.filesFrom == "" {
			return errors.New("no input: name at least one file, or - for standard input, or use --files-from")
		}
		return cobra.MinimumNArgs(skip)(command, args)
	}
}

// inputs returns the files on the command line, and then those in the list.
func (f *readFlags) inputs(ctx context.Context, a *app, files []string) ([]string, error) {
	if f.filesFrom == "" {
		return files, nil
	}
	list, err := seqio.CheckInputs([]string{f.filesFrom}, a.stdin)
	if err != nil {
		return nil, err
	}
	if f.filesFrom == seqio.Stdin {
		a.stdin = nil
	}
	budget := plan.Budget{Total: cmp.Or(int64(f.resources.memory), machine.Memory()), Overhead: true}
	err = list[0].Read(ctx, func(int64) {}, func(in io.Reader) error {
		listed, err := seqio.ReadList(list[0].Label(), in, seqio.CatalogOptions{NameByFile: f.options.NameByFile, Memory: budget.CatalogRoom()})
		if many, ok := errors.AsType[*seqio.CatalogError](err); ok {
			return &pipeline.BudgetError{What: many.Error(), Need: budget.ForCatalog(many.Need, true)}
		}
		files = append(files, listed...)
		if err == nil && len(listed) == 0 {
			return fmt.Errorf("%s names no files; put one path on each line", list[0].Label())
		}
		return err
	})
	return files, err
}

func (a *app) buildCommand() *cobra.Command {
	var f readFlags
	var index string
	var dryRun bool
	command := &cobra.Command{
		Use:   "build -o INDEX INPUT...",
		Short: "Index sequence files, or resume doing so",
		Long: `Build the CSA, the suffix array samples and the LCP structures of the records in the inputs.

` + inputHelp + `

If a build is stopped for any reason, the same command resumes it. The bytes of the index do
not depend on --memory, --threads or --chunk-size.`,
		Example: "  slcp build -o genomes.slcp genomes.fa.gz\n  slcp build -o all.slcp --name-by-file genomes/ ncbi_dataset.zip\n  slcp build -o pan.slcp --files-from list.txt --memory 8G --both-strands",
		Args:    f.files(0),
		RunE: func(command *cobra.Command, args []string) error {
			inputs, err := f.inputs(command.Context(), a, args)
			if err != nil {
				return err
			}
			if dryRun {
				return a.printPlan(command.Context(), index, inputs, f.settle(a))
			}
			return a.write(command.Context(), &f.writeFlags, index, func(ctx context.Context, o pipeline.Options) (pipeline.Summary, error) {
				return pipeline.Build(ctx, index, inputs, o)
			})
		},
	}
	f.addOutput(command, &index)
	f.addInput(command)
	f.addFlags(command, "follows n/R", "plcp,sampled")
	command.Flags().BoolVar(&dryRun, "dry-run", false, "print the plan and write nothing")
	return command
}

func (a *app) addCommand() *cobra.Command {
	var f readFlags
	var replace bool
	var rule genomeRule
	command := &cobra.Command{
		Use:   "add INDEX INPUT...",
		Short: "Append sequences to an index",
		Long: `Append the records in the inputs. The original text is not needed, and the old index stays
whole until the new one is in place. The result has the bytes of one build of everything with
the same options. Running an interrupted add again resumes it, and never appends twice.

With --replace, each genome that the inputs bring again is removed first, as by slcp remove.

` + inputHelp,
		Example: "  slcp add genomes.slcp new.fa.gz\n  slcp add genomes.slcp --replace --name-by-file sample7.fa\n  slcp add genomes.slcp new.fa.gz --lcp none   # and slcp lcp after the last one",
		Args:    cobra.MatchAll(f.files(1), rule.onlyWith("replace")),
		RunE: func(command *cobra.Command, args []string) error {
			inputs, err := f.inputs(command.Context(), a, args[1:])
			if err != nil {
				return err
			}
			return a.write(command.Context(), &f.writeFlags, args[0], func(ctx context.Context, o pipeline.Options) (pipeline.Summary, error) {
				if replace {
					return pipeline.Replace(ctx, args[0], inputs, string(rule), o)
				}
				return pipeline.Add(ctx, args[0], inputs, o)
			})
		},
	}
	f.addInput(command)
	f.addInPlace(command)
	command.Flags().BoolVar(&replace, "replace", false, "first remove each genome that the inputs bring again")
	rule.addFlag(command)
	return command
}
