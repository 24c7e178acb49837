package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
)

// markersRun is one use of slcp markers.
type markersRun struct {
	flags         queryFlags
	rule          genomeRule
	in, out       groupFile
	k             positive
	minIn, maxOut quota
	kmers         bool

	query   *query
	options index.MarkerOptions
	places  bed
	lines   int64
	summary string
}

func (a *app) markersCommand() *cobra.Command {
	r := markersRun{k: 31, minIn: quota{text: "100%"}, maxOut: quota{text: "0"}}
	command := &cobra.Command{
		Use:   "markers INDEX --in FILE",
		Short: "Find the sequence that one group of genomes has and the others lack",
		Long: `Find the k-mers, on either strand and without N, that at least --min-in genomes of one group hold
and at most --max-out of the other. Those that follow each other in a genome are joined into stretches.

Each stretch has a line: record, start and end of its first place in the group, the fewest genomes of
the group and the most of the others that hold one of its k-mers, and its letters. The best come first.
If nothing qualifies, the summary gives the nearest miss. The index must have both strands.

A file of names has a genome in the first column of each line. A record stands for its genome.`,
		Example: "  slcp markers genomes.slcp --in outbreak.txt\n  slcp markers genomes.slcp --in resistant.txt --out susceptible.txt --min-in 95% --max-out 5%",
		Args:    cobra.MatchAll(cobra.ExactArgs(1), func(command *cobra.Command, _ []string) error { return r.checkFlags(command) }),
		RunE: func(command *cobra.Command, args []string) error {
			err := a.query(command, &r.flags, args[0], func(q *query) error {
				r.query = q
				return r.run(command.Context(), a.stdin)
			})
			if err != nil || a.quiet {
				return err
			}
			_, err = io.WriteString(a.stderr, r.summary)
			return err
		},
	}
	flags := command.Flags()
	flags.StringVar(&r.in.path, "in", "", "a `FILE` that names the genomes that should hold the markers; - is standard input")
	flags.StringVar(&r.out.path, "out", "", "a `FILE` that names those that should lack them (default: all the others)")
	flags.VarP(&r.k, "kmer", "k", "the length of the k-mers")
	flags.Var(&r.minIn, "min-in", "the fewest genomes of --in that hold a marker; a percentage rounds up")
	flags.Var(&r.maxOut, "max-out", "the most genomes of --out that hold it; a percentage rounds down")
	flags.BoolVar(&r.kmers, "kmers", false, "print each k-mer, as the lesser of its two strands, with its two counts")
	r.rule.addFlag(command)
	r.flags.addUniqueNames(command)
	r.flags.addFlags(command)
	return command
}

func (r *markersRun) checkFlags(command *cobra.Command) error {
	switch {
	case r.in.path == "":
		return errors.New("--in must give a file that names the genomes of the group")
	case r.out.path == "" && command.Flags().Changed("out"):
		return errors.New("--out must give a file of names; without it, the other group is all the rest")
	case r.in.path == "-" && r.out.path == "-":
		return errors.New("only one of --in and --out can be standard input")
	case r.minIn.atLeast(1) == 0:
		return errors.New("--min-in must be above 0")
	}
	return nil
}

func (r *markersRun) run(ctx context.Context, stdin io.Reader) error {
	q := r.query
	if !r.kmers {
		if err := q.labelRecords(ctx, r.flags.uniqueNames); err != nil {
			return err
		}
	}
	genomes, held, err := q.readGroups(ctx, r.rule, stdin, &r.in, &r.out)
	if err != nil {
		return err
	}
	r.places = bed{labels: q.labels}
	r.options = index.MarkerOptions{
		In: r.in.genomes, Out: r.out.genomes, Genomes: genomes, K: int(r.k), Kmers: r.kmers,
		Reserve: held + q.nameBytes() + q.longNameBytes(), Progress: q.progress,
	}
	if q.shortage == nil {
		if err := r.settleLimits(); err != nil {
			return err
		}
	}
	found, err := q.index.Markers(ctx, r.options, r.print)
	if err != nil {
		return err
	}
	if r.lines == 0 {
		err = r.printHeader()
	}
	r.summary = r.summarize(found)
	return err
}

// sizes returns the number of genomes in each group.
func (r *markersRun) sizes() (in, out int) {
	if r.out.path == "" {
		return len(r.in.genomes), int(r.options.Genomes.Len()) - len(r.in.genomes)
	}
	return len(r.in.genomes), len(r.out.genomes)
}

func (r *markersRun) settleLimits() error {
	in, out := r.sizes()
	r.options.MinIn, r.options.MaxOut = r.minIn.atLeast(in), r.maxOut.atMost(out)
	if r.options.MinIn > in {
		return fmt.Errorf("--min-in is %s, but %s names only %s; lower it, or give a percentage", &r.minIn, r.in.label(), counted(int64(in), "genome"))
	}
	if out == 0 {
		r.query.warn(r.in.label() + " names every genome, so no other can rule out a k-mer; slcp records shows how the records group")
	}
	return nil
}

func (r *markersRun) printHeader() error {
	if r.kmers {
		return r.query.write([]byte("#kmer\tin\tout\n"))
	}
	return r.query.write([]byte("#record\tstart\tend\tin\tout\tsequence\n"))
}

// print writes the letters on their own, since they may be a whole chromosome.
func (r *markersRun) print(m index.GroupMarker) error {
	if r.lines++; r.lines == 1 {
		if err := r.printHeader(); err != nil {
			return err
		}
	}
	q := r.query
	if r.kmers {
		_, _ = q.out.Write(m.Letters) // an error sticks
		return q.write(append(column(column(q.out.AvailableBuffer(), m.In), m.Out), '\n'))
	}
	line := r.places.interval(q.out.AvailableBuffer(), m.Place.Record, m.Place.From, m.Place.To)
	line = append(column(column(line, m.In), m.Out), '\t')
	return cmp.Or(r.places.err, q.write(line), q.write(m.Letters), q.out.WriteByte('\n'))
}

func (r *markersRun) summarize(found index.MarkerSummary) string {
	in, out := r.sizes()
	kmer := fmt.Sprintf("%d-mer", r.k)
	limits := fmt.Sprintf("at least %s of %s and at most %s of %s",
		humanize.Comma(int64(r.options.MinIn)), counted(int64(in), "genome"), humanize.Comma(int64(r.options.MaxOut)), counted(int64(out), "other"))
	switch m := found.Nearest; {
	case found.Kmers > 0 && r.kmers:
		return fmt.Sprintf("%s in %s\n", counted(int64(found.Kmers), kmer), limits)
	case found.Kmers > 0:
		return fmt.Sprintf("%s in %s, joined into %s %s\n", counted(int64(found.Kmers), kmer), limits, humanize.Comma(r.lines), english.PluralWord(int(r.lines), "stretch", ""))
	case m == nil:
		return fmt.Sprintf("no %s qualifies, as no genome of the group has %d bases in a row without N; lower -k\n", kmer, r.k)
	default:
		return fmt.Sprintf("no %s is in %s\nthe nearest miss is %s, in %s of the group and %s of the others; --min-in %d --max-out %d would find it\n",
			kmer, limits, m.Letters, humanize.Comma(int64(m.In)), humanize.Comma(int64(m.Out)), min(m.In, uint64(r.options.MinIn)), max(m.Out, uint64(r.options.MaxOut)))
	}
}
