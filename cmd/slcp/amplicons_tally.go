package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/dustin/go-humanize"
)

// tallyBytes is what a productTally holds for each genome.
const tallyBytes = 8

// productTally counts the genomes in which each pair of primers gives products. It takes one pair after another.
type productTally struct {
	genomes uint64
	pairs   []pairTally
	latest  []latestPair // by genome
}

// pairTally counts genomes.
type pairTally struct{ withAny, withSeveral int64 }

// latestPair has the last pair that gave a genome a product, and the last that gave it a second, counted from 1.
type latestPair struct{ first, second uint32 }

func (t *productTally) add(pair int, genome uint64) {
	if t.latest == nil {
		t.latest = make([]latestPair, t.genomes)
	}
	switch latest, number := &t.latest[genome], uint32(pair+1); {
	case latest.first != number:
		latest.first = number
		t.pairs[pair].withAny++
	case latest.second != number:
		latest.second = number
		t.pairs[pair].withSeveral++
	}
}

func (t *productTally) print(out io.Writer, labels [][]byte) error {
	const alignedLines = 1000 // which are held until their columns are known
	columns := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	_, err := fmt.Fprintln(columns, "pair\tgenomes with no product\tone\tseveral")
	for i := 0; i < len(t.pairs) && err == nil; i++ {
		p := t.pairs[i]
		none, one := int64(t.genomes)-p.withAny, p.withAny-p.withSeveral
		_, err = fmt.Fprintf(columns, "%s\t%s\t%s\t%s\n", labels[i], humanize.Comma(none), humanize.Comma(one), humanize.Comma(p.withSeveral))
		if err == nil && (i == len(t.pairs)-1 || (i+1)%alignedLines == 0) {
			err = columns.Flush()
		}
	}
	return err
}
