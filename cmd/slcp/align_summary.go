package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"github.com/slcp/slcp/index"
)

// fewQueries each have a line in the summary.
const fewQueries = 20

// alignSummary counts the genomes that hold each query.
type alignSummary struct {
	genomes *index.Genomes
	latest  []int // by genome: the last query that it holds, counted from 1

	lines                  []string // for the first few queries
	queries, found, copies int64
}

func (s *alignSummary) bytes() int64 { return 8 * int64(s.genomes.Len()) }

func (s *alignSummary) add(name []byte, found *index.Alignments) {
	s.queries++
	s.copies += int64(len(found.Copies))
	if len(found.Copies) > 0 {
		s.found++
	}
	if s.queries > fewQueries {
		return
	}
	if s.latest == nil {
		s.latest = make([]int, s.genomes.Len())
	}
	var holders int64
	for _, c := range found.Copies {
		if latest := &s.latest[s.genomes.Of(c.Place.Record)]; *latest != found.Query+1 {
			*latest = found.Query + 1
			holders++
		}
	}
	s.lines = append(s.lines, fmt.Sprintf("%.80s\t%s of %s\t%s\t%s\n", name, humanize.Comma(holders), humanize.Comma(int64(s.genomes.Len())),
		humanize.Comma(int64(len(found.Copies))), humanize.Comma(int64(len(found.Alleles)))))
}

func (s *alignSummary) print(out io.Writer) error {
	if s.queries > fewQueries || s.queries == 0 {
		_, err := fmt.Fprintf(out, "%s of %s queries were found, at %s places in all\n", humanize.Comma(s.found), humanize.Comma(s.queries), humanize.Comma(s.copies))
		return err
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, line := range append([]string{"query\tgenomes\tcopies\talleles\n"}, s.lines...) {
		if _, err := io.WriteString(table, line); err != nil {
			return err
		}
	}
	return table.Flush()
}
