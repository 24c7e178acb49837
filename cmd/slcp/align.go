package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/query/align"
)

// alleleBytes is for the letters of the longest allele, as they are spelled and wrapped, and for its line.
const alleleBytes = 4 * align.Longest

// alignRun is one use of slcp align.
type alignRun struct {
	flags              queryFlags
	input              queryFileFlags
	identity, coverage percentage
	seed               positive
	format, alleles    string
	rule               genomeRule

	query   *query
	summary alignSummary
}

func (a *app) alignCommand() *cobra.Command {
	r := alignRun{identity: align.DefaultPercent, coverage: align.DefaultPercent, seed: align.DefaultSeed}
	command := &cobra.Command{
		Use:   "align INDEX QUERY...",
		Short: "Find every copy of a gene, and its alleles",
		Long: `Find the copies of each query, with substitutions and gaps. Print a line for each: query, genome,
record, start from 0, end, strand, identity, coverage and allele, and then the aligned part of the query
and the numbers of mismatches and gaps. A query's alleles are numbered from the commonest.

The index must have been built with --both-strands. Each QUERY is a FASTA or FASTQ file, plain
or compressed; - is standard input. A summary says how many genomes hold each query.`,
		Example: "  slcp align genomes.slcp penA.fa --alleles penA-alleles.fa > penA.tsv\n  slcp align genomes.slcp genes.fa --min-identity 90 --output-format blast6",
		Args:    r.checkArgs,
		RunE: func(command *cobra.Command, args []string) error {
			err := a.query(command, &r.flags, args[0], func(q *query) error {
				r.query = q
				return r.run(command.Context(), args[1:], a.stdin)
			})
			if err != nil || a.quiet {
				return err
			}
			return r.summary.print(a.stderr)
		},
	}
	flags := command.Flags()
	flags.Var(&r.identity, "min-identity", "at least this share of an alignment's columns must be matches")
	flags.Var(&r.coverage, "min-coverage", "an alignment must span at least this share of the query")
	flags.Var(&r.seed, "seed", "a copy must have N matches in a row; fewer find more distant copies, and take longer")
	flags.StringVar(&r.format, "output-format", "table", "print copies as `FORMAT`: table, paf or blast6")
	flags.StringVar(&r.alleles, "alleles", "", "also write each allele once to `FILE`, as FASTA")
	r.rule.addFlag(command)
	r.input.addFlags(command)
	r.flags.addUniqueNames(command)
	r.flags.addFlags(command)
	return command
}

func (r *alignRun) checkArgs(command *cobra.Command, args []string) error {
	if _, known := alignFormats[r.format]; !known {
		return fmt.Errorf("unknown --output-format %q: use table, paf or blast6", r.format)
	}
	if r.seed < align.LeastSeed || r.seed > align.MostSeed {
		return fmt.Errorf("--seed must be from %d to %d", align.LeastSeed, align.MostSeed)
	}
	return r.input.checkArgs(command, args)
}

func (r *alignRun) run(ctx context.Context, paths []string, stdin io.Reader) error {
	q := r.query
	if err := q.labelRecords(ctx, r.flags.uniqueNames); err != nil {
		return err
	}
	genomes, err := q.genomes(ctx, r.rule, 0)
	if err != nil {
		return err
	}
	var alleles *sideFile
	if r.alleles != "" {
		if alleles, err = openSideFile(r.alleles); err != nil {
			return err
		}
		defer alleles.close()
	}
	q.total, r.summary.genomes = 0, genomes
	printer := newAlignPrinter(q, genomes, alignFormats[r.format])
	o := index.AlignOptions{
		MinIdentity: r.identity.option(), MinCoverage: r.coverage.option(), Seed: int(r.seed),
		Reserve: genomes.Bytes() + r.summary.bytes() + q.nameBytes() + 2*q.longNameBytes() + alleleBytes,
	}
	for found, err := range q.index.AlignFiles(ctx, o, r.input.files(paths, stdin, q)) {
		if err != nil || q.shortage != nil {
			return err
		}
		name := q.field(nil, []byte(found.Name))
		if found.Incomplete {
			q.warn(fmt.Sprintf("%.80s is so repetitive that its search was cut short, and copies may be missing; mask its repeats with N, or raise --seed", name))
		}
		r.summary.add(name, &found)
		if err := cmp.Or(printer.print(ctx, name, &found), r.writeAlleles(alleles, name, &found)); err != nil {
			return err
		}
	}
	if err := printer.begin(); err != nil || alleles == nil {
		return err
	}
	return alleles.publish()
}

// writeAlleles does nothing without a file.
func (r *alignRun) writeAlleles(file *sideFile, name []byte, found *index.Alignments) error {
	if file == nil {
		return nil
	}
	if file.through != nil { // the two may be one pipe
		if err := r.query.out.Flush(); err != nil {
			return err
		}
	}
	var text, letters []byte
	for i := range found.Alleles {
		a := &found.Alleles[i]
		text = fmt.Appendf(text[:0], ">%s_%d count=%d identity=%s coverage=%s\n", name, i+1, a.Copies, appendIdentity(nil, a), appendCoverage(nil, a, found.Length))
		letters = a.AppendLetters(letters[:0])
		text = append(appendWrapped(text, index.Part{Letters: letters}, fastaWidth), '\n')
		if _, err := file.Write(text); err != nil {
			return err
		}
	}
	return nil
}

// percentage is a flag from 0 to 100.
type percentage float64

func (p *percentage) Type() string   { return "PERCENT" }
func (p *percentage) String() string { return strconv.FormatFloat(float64(*p), 'g', -1, 64) }

func (p *percentage) Set(text string) error {
	value, err := strconv.ParseFloat(strings.TrimSuffix(text, "%"), 64)
	switch {
	case err != nil || math.IsNaN(value) || value < 0 || value > 100:
		return errors.New("want a percentage from 0 to 100")
	case value > 0 && value < 1 && !strings.HasSuffix(text, "%"):
		return fmt.Errorf("want a percentage: write %.6g, or %s%% if so little is meant", 100*value, text)
	}
	*p = percentage(value)
	return nil
}

// option returns it for the library, where 0 would be the default.
func (p *percentage) option() float64 { return max(float64(*p), math.SmallestNonzeroFloat64) }
