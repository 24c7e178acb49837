package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/index"
)

func (a *app) uniqueCommand() *cobra.Command {
	var f queryFlags
	var k positive
	command := &cobra.Command{
		Use:   "unique INDEX",
		Short: "Find the shortest unique substring at each position",
		Long: `Print bedGraph: for each position, the length of the shortest substring that starts there and
occurs once in the collection. A position has no value if an N or the end of its sequence comes
first. With -k, print BED instead: the positions where a k-mer starts that occurs once.

Positions are on the forward strand. Occurrences on the other strand count only if the index
was built with --both-strands; a reverse palindrome then occurs twice in one place.`,
		Example: "  slcp unique genomes.slcp > shortest.bedgraph\n  slcp unique genomes.slcp -k 31 > unique31.bed",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			return a.query(command, &f, args[0], func(q *query) error {
				if err := q.labelRecords(command.Context(), f.uniqueNames); err != nil {
					return err
				}
				return q.printUnique(command.Context(), int(k))
			})
		},
	}
	command.Flags().VarP(&k, "kmer", "k", "print where the k-mers of this length are unique")
	f.addUniqueNames(command)
	f.addFlags(command)
	return command
}

// spanPrinter spells the spans of one worker. What does not fit its room waits for its turn to be written.
type spanPrinter struct {
	bed     bed
	lengths bool // whether to print them
	room    int
	text    []byte
	rest    []index.UniqueSpan
}

func (q *query) printUnique(ctx context.Context, k int) error {
	workers := make([]spanPrinter, q.workers())
	for i := range workers {
		workers[i] = spanPrinter{bed: bed{labels: q.labels}, lengths: k == 0}
	}
	lineBytes := 32 + q.usualNameBytes()
	return q.index.ScanUnique(ctx, index.UniqueOptions{K: k, Progress: q.progress}, index.Sink[index.UniqueSpan]{
		Prepare: func(worker int, spans []index.UniqueSpan) error {
			w := &workers[worker]
			w.rest, w.room = spans, len(spans)*int(lineBytes)
			return w.spell()
		},
		Visit:   func(worker int, _ []index.UniqueSpan) error { return writeInTurn(q.out, &workers[worker]) },
		Reserve: q.nameBytes() + q.longNameBytes(), PerWorker: q.longNameBytes(),
		PerValue: lineBytes * 5 / 4, // the text grows by a quarter at a time
	})
}

func (p *spanPrinter) spelled() (text []byte, more bool) { return p.text, len(p.rest) > 0 }

func (p *spanPrinter) spell() error {
	text, rest := p.text[:0], p.rest
	for ; len(rest) > 0 && len(text) < p.room; rest = rest[1:] {
		s := &rest[0]
		text = p.bed.interval(text, s.Record, s.From, s.To)
		if p.lengths {
			text = column(text, s.Length)
		}
		text = append(text, '\n')
	}
	p.text, p.rest = text, rest
	return p.bed.err
}
