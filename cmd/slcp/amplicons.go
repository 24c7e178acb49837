package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/search/patterns"
)

// ampliconsRun is one use of slcp amplicons.
type ampliconsRun struct {
	flags       queryFlags
	file, fasta string
	rule        genomeRule
	options     index.AmpliconOptions
	maxLength   positive

	query  *query
	pairs  []index.PrimerPair
	labels [][]byte // ready to print
	held   int64
	tally  productTally
}

func (a *app) ampliconsCommand() *cobra.Command {
	r := ampliconsRun{maxLength: 5000}
	command := &cobra.Command{
		Use:   "amplicons INDEX FORWARD REVERSE",
		Short: "Find the products of pairs of primers",
		Long: `Print each product as BED6 and then its genome: record, start, end, pair, mismatches, strand, genome.
A product includes its primers, and has the strand of the forward one. Write both from 5' to 3',
as you would order them. IUPAC codes stand for their bases. The index must have both strands.

A summary says in how many genomes each pair gives no product, one, or several.`,
		Example: "  slcp amplicons genomes.slcp GTGYCAGCMGCCGCGGTAA GGACTACNVGGGTWTCTAAT --fasta v4.fa\n  slcp amplicons genomes.slcp -f scheme.primer.bed --mismatches 2 > products.bed",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 3 || len(args) == 1 && r.file != "" {
				return nil
			}
			return errors.New("name an index and then two primers, or give a table of pairs with -f")
		},
		RunE: func(command *cobra.Command, args []string) error {
			err := a.query(command, &r.flags, args[0], func(q *query) error {
				r.query = q
				return r.run(command.Context(), args[1:], a.stdin)
			})
			if err != nil || a.quiet {
				return err
			}
			return r.tally.print(a.stderr, r.labels)
		},
	}
	flags := command.Flags()
	flags.StringVarP(&r.file, "primers", "f", "", "read pairs from `TABLE`: a name and two primers on each line, or an ARTIC primer BED; - is standard input")
	flags.Var((*mismatches)(&r.options.Mismatches), "mismatches", "allow at most K substitutions in each primer")
	flags.Var(&r.maxLength, "max-length", "the longest product, with its primers")
	flags.StringVar(&r.fasta, "fasta", "", "also write the products to `FILE`, each from its forward primer on")
	r.rule.addFlag(command)
	r.flags.addUniqueNames(command)
	r.flags.addFlags(command)
	return command
}

func (r *ampliconsRun) run(ctx context.Context, primers []string, stdin io.Reader) error {
	q := r.query
	if err := cmp.Or(r.readPairs(ctx, primers, stdin), q.labelRecords(ctx, r.flags.uniqueNames)); err != nil {
		return err
	}
	genomes, err := q.genomes(ctx, r.rule, r.held)
	if err != nil {
		return err
	}
	r.held += genomes.Bytes() + tallyBytes*int64(genomes.Len()) + q.nameBytes() + q.longNameBytes()
	products, err := r.openFASTA()
	if err != nil {
		return err
	}
	defer products.close()
	q.total = 0
	r.options.MaxLength, r.options.Reserve, r.options.Progress = uint64(r.maxLength), r.held+products.bytes(), q.progress
	if err := r.print(ctx, genomes, products); err != nil || q.shortage != nil {
		return err
	}
	return products.write(ctx, r.labels, r.held)
}

// hold reports whether so many more bytes fit. If not, the search names a budget for all.
func (r *ampliconsRun) hold(bytes int) bool {
	r.held += int64(bytes)
	return r.query.hold(r.held) == nil
}

func (r *ampliconsRun) readPairs(ctx context.Context, primers []string, stdin io.Reader) error {
	const pairBytes = 384 // in lists that grow by copying
	add := func(p patterns.Pair) {
		name := cmp.Or(p.Name, p.Forward+"+"+p.Reverse)
		if r.hold(pairBytes + 2*(len(name)+len(p.Forward)+len(p.Reverse))) {
			r.pairs = append(r.pairs, index.PrimerPair{Forward: []byte(p.Forward), Reverse: []byte(p.Reverse)})
			r.labels = append(r.labels, r.query.field(nil, []byte(name)))
		}
	}
	if len(primers) > 0 {
		add(patterns.Pair{Forward: patterns.PlainPrimer(primers[0]), Reverse: patterns.PlainPrimer(primers[1])})
	}
	if r.file == "" {
		return nil
	}
	files, err := seqio.CheckInputs([]string{r.file}, stdin)
	if err != nil {
		return err
	}
	return files[0].Read(ctx, func(int64) {}, func(in io.Reader) error {
		return patterns.ReadPairs(files[0].Label(), in, 0, r.hold, add)
	})
}

func (r *ampliconsRun) print(ctx context.Context, genomes *index.Genomes, products *productFile) error {
	q := r.query
	places, names := bed{labels: q.labels}, genomeNames{query: q, genomes: genomes}
	r.tally = productTally{genomes: genomes.Len(), pairs: make([]pairTally, len(r.pairs))}
	var line []byte
	for a, err := range q.index.Amplicons(ctx, r.options, r.pairs...) {
		if err != nil || q.shortage != nil {
			return err
		}
		p, genome := a.Place, genomes.Of(a.Place.Record)
		line = append(append(places.interval(line[:0], p.Record, p.From, p.To), '\t'), r.labels[a.Pair]...)
		line = append(column(line, uint64(a.ForwardMismatches)+uint64(a.ReverseMismatches)), '\t', strand(p.Reverse))
		line, err = names.column(line, genome)
		line = append(line, '\n')
		if err := cmp.Or(err, places.err, q.write(line), products.add(a)); err != nil {
			return err
		}
		// One primer on its own finds each product from both ends.
		if pair := r.pairs[a.Pair]; !p.Reverse || !bytes.EqualFold(pair.Forward, pair.Reverse) {
			r.tally.add(a.Pair, genome)
		}
	}
	return nil
}
