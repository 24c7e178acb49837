package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/disk/outfile"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/report/coverage"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// mumPlan is what the flags come to for one index.
type mumPlan struct {
	options index.MUMOptions
	layout  *genome.Layout
	plotted plotted

	sink index.Sink[index.MUM] // with what the output holds, but without its functions
}

type mumFlags struct {
	queryFlags
	prefix                string
	minLength, minGenomes positive
	rule                  genomeRule
	bed                   bool
	synteny               syntenyFlags
}

func (a *app) mumsCommand() *cobra.Command {
	f := mumFlags{minLength: 20}
	command := &cobra.Command{
		Use:   "mums INDEX -o PREFIX",
		Short: "Find the matches that genomes share (multi-MUMs), and draw their synteny",
		Long: `Find the multi-MUMs: strings that occur exactly once in every genome, and cannot be extended
in all of them. With --min-genomes, some genomes may lack a match, but none may hold it twice.
No match holds an N or crosses the end of a record. Build with --both-strands to see inversions.

PREFIX.mums has a line for each match, in order along the first genome: its length, its offset in
each genome, and its strand in each. PREFIX.lengths lists the genomes and their records. Both are
in the format of mumemto. slcp records shows how the records group into genomes. The summary says
what share of each genome the matches cover.

The plot joins each genome to the next by ribbons: blue for the same direction, orange for an
inversion, grey where the ends of contigs leave that open, and purple for a part that has moved to
another chromosome. PREFIX.blocks.tsv lists the ribbons.
--plot-genomes chooses the genomes of both; the matches are still those of the whole index.
One genome, the reference, is drawn as it is stored, and the records of the others are put in its
order. --plot-reference chooses it.`,
		Example: "  slcp mums genomes.slcp -o core --plot synteny.svg\n  slcp mums genomes.slcp -o shared --min-genomes 3 --min-length 100 --bed\n" +
			"  slcp mums genomes.slcp -o core --plot three.png --plot-genomes three.txt --blocks",
		Args: cobra.MatchAll(cobra.ExactArgs(1), f.check, f.synteny.check),
		RunE: func(command *cobra.Command, args []string) error {
			var summary string
			err := a.query(command, &f.queryFlags, args[0], func(q *query) (err error) {
				summary, err = f.run(command.Context(), q)
				return err
			})
			if err == nil && !a.quiet {
				_, _ = fmt.Fprintln(a.stderr, summary) // there is nowhere else to report to
			}
			return err
		},
	}
	flags := command.Flags()
	flags.StringVarP(&f.prefix, "output", "o", "", "write `PREFIX`.mums and PREFIX.lengths")
	_ = command.MarkFlagRequired("output") // it has just been defined
	flags.Var(&f.minLength, "min-length", "the least length")
	flags.Var(&f.minGenomes, "min-genomes", "the fewest genomes that hold a match (default: all)")
	flags.BoolVar(&f.bed, "bed", false, "also write PREFIX.bed, with the record, start and end of each match in each genome")
	f.synteny.addFlags(command)
	f.rule.addFlag(command)
	f.addUniqueNames(command)
	f.addFlags(command)
	return command
}

func (f *mumFlags) check(command *cobra.Command, _ []string) error {
	switch {
	case f.minGenomes == 1:
		return errors.New("--min-genomes must be at least 2; slcp unique finds what occurs only once")
	case command.Flags().Changed("output") && (f.prefix == "" || f.prefix == "-" || os.IsPathSeparator(f.prefix[len(f.prefix)-1])):
		return errors.New("-o takes the start of the files' names, such as results/core")
	}
	return nil
}

// run writes the files, and returns the lines that sum them up.
func (f *mumFlags) run(ctx context.Context, q *query) (summary string, err error) {
	p, err := f.plan(ctx, q)
	if err != nil {
		return "", err
	}
	files := outfile.Set{FS: vfs.OS{}}
	defer files.Discard()
	w, err := f.newWriter(q, &files, p.layout, p.plotted)
	if err != nil {
		return "", err
	}
	if q.info.Alphabet == alphabet.DNA.String() && !q.info.BothStrands {
		q.warn("the index has one strand, so these are forward matches only; build with --both-strands to find inverted ones too")
	}
	q.warnOfScratch()
	p.sink.Prepare, p.sink.Visit = w.prepare, w.visit
	if err := q.index.ScanMUMs(ctx, p.options, p.sink); err != nil {
		return "", err
	}
	debug.FreeOSMemory() // what follows takes the room that the search had
	if err := w.writeLengths(); err != nil {
		return "", err
	}
	covered, err := summarizeCoverage(p.layout, w.coverage.Shares())
	if err != nil {
		return "", err
	}
	if err := q.warnOfCoverage(ctx, p, covered, w.count); err != nil {
		return "", err
	}
	if w.synteny != nil {
		if err := w.synteny.finish(ctx); err != nil {
			return "", err
		}
	}
	summary = fmt.Sprintf("%s.mums: %s in %s", f.prefix, counted(int64(w.count), "multi-MUM"), counted(int64(p.layout.Len()), "genome"))
	if w.count > 0 {
		summary += "\n" + covered.String()
	}
	return summary, files.Publish()
}

// plan groups the records, and checks the flags against the result before any file is made.
func (f *mumFlags) plan(ctx context.Context, q *query) (p mumPlan, err error) {
	if f.bed || f.synteny.blocks {
		if err := q.labelRecords(ctx, f.uniqueNames); err != nil {
			return p, err
		}
	}
	genomes, err := q.genomes(ctx, f.rule, 0)
	if err != nil {
		return p, err
	}
	count, records := genomes.Len(), q.info.Records
	p.options = index.MUMOptions{MinLength: int(f.minLength), MinGenomes: cmp.Or(int(f.minGenomes), int(count)), Genomes: genomes, Progress: q.progress}
	switch {
	case count == 1:
		return p, errors.New("the index holds one genome, and a multi-MUM needs two; add another, or group the records with --genomes")
	case uint64(f.minGenomes) > count:
		return p, fmt.Errorf("--min-genomes is %d, but the index holds %d genomes; slcp records lists them", f.minGenomes, count)
	}
	shown, err := f.choosePlot(ctx, q, &p)
	if err != nil {
		return p, err
	}
	p.sink = f.sink(q, count, shown)
	if err := p.checkBudget(ctx, q); err != nil {
		return p, err
	}
	p.layout, err = genome.NewLayout(genomes, records, func(i uint64) (uint64, error) {
		record, err := q.index.Record(i)
		return record.Length, err
	})
	return p, err
}

// choosePlot returns how many genomes the plot shows. It finds them too, unless the budget is already known to be too small.
func (f *mumFlags) choosePlot(ctx context.Context, q *query, p *mumPlan) (shown uint64, err error) {
	if q.shortage == nil {
		if p.plotted, err = f.synteny.choose(ctx, q, p.options.Genomes); !isShortage(err) {
			return uint64(len(p.plotted.genomes)), err
		}
	}
	if f.synteny.list != "" {
		return genome.ListLen(ctx, f.synteny.list)
	}
	return p.options.Genomes.Len(), nil
}

// sink says what the output holds, for so many genomes in all and in the plot.
func (f *mumFlags) sink(q *query, genomes, shown uint64) (s index.Sink[index.MUM]) {
	const growth = 2 // of a text, by copying
	s.Reserve = q.nameBytes() + q.longNameBytes() + genome.LayoutBytes(genomes, q.info.Records)
	s.Reserve += coverage.Bytes(genomes, q.index.Len()) + f.synteny.bytes(shown, genomes, q.info.Records)
	s.PerValue = growth * mumFieldBytes
	if f.bed {
		s.PerWorker = q.longNameBytes()
		s.PerValue += growth * (bedLineBytes + q.usualNameBytes())
	}
	return s
}

// checkBudget asks whether the search fits, before the output takes its memory.
func (p *mumPlan) checkBudget(ctx context.Context, q *query) error {
	ended, cancel := context.WithCancel(ctx)
	cancel()
	if err := q.index.ScanMUMs(ended, p.options, p.sink); !errors.Is(err, context.Canceled) {
		return err
	}
	return q.shortage
}

// newWriter opens the files, so that a bad path fails before the work.
func (f *mumFlags) newWriter(q *query, files *outfile.Set, layout *genome.Layout, chosen plotted) (w *mumWriter, err error) {
	w = newMUMWriter(q, layout)
	if w.mums, err = files.Create(f.prefix + ".mums"); err != nil {
		return nil, err
	}
	if w.lengths, err = files.Create(f.prefix + ".lengths"); err != nil {
		return nil, err
	}
	if f.bed {
		if w.bed, err = files.Create(f.prefix + ".bed"); err != nil {
			return nil, err
		}
	}
	if f.synteny.wanted() {
		w.synteny, err = f.synteny.newWriter(q, files, f.prefix, layout, chosen)
	}
	return w, err
}
