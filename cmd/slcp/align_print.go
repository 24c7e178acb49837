package main

import (
	"cmp"
	"context"
	"math"
	"strconv"

	"github.com/slcp/slcp/index"
)

// alignFormat is a way to print copies.
type alignFormat struct {
	header string
	line   func(p *alignPrinter, dst []byte, place index.Place, allele int) ([]byte, error) // after the query's name
}

var alignFormats = map[string]alignFormat{
	"table":  {"#query\tgenome\trecord\tstart\tend\tstrand\tidentity\tcoverage\tallele\tquery_start\tquery_end\tmismatches\tgaps\n", (*alignPrinter).table},
	"paf":    {"", (*alignPrinter).paf},
	"blast6": {"", (*alignPrinter).blast6},
}

// alignPrinter prints a line for each copy.
type alignPrinter struct {
	query   *query
	format  alignFormat
	genomes *index.Genomes
	names   genomeNames
	places  bed

	found *index.Alignments
	line  []byte
}

func newAlignPrinter(q *query, genomes *index.Genomes, format alignFormat) *alignPrinter {
	return &alignPrinter{query: q, format: format, genomes: genomes, names: genomeNames{query: q, genomes: genomes}, places: bed{labels: q.labels}}
}

// begin prints the header, unless it has.
func (p *alignPrinter) begin() error {
	header := p.format.header
	p.format.header = ""
	return p.query.write([]byte(header))
}

func (p *alignPrinter) print(ctx context.Context, name []byte, found *index.Alignments) error {
	const linesPerCheck = 1 << 10
	err := p.begin()
	p.found = found
	for i := 0; i < len(found.Copies) && err == nil; i++ {
		c := found.Copies[i]
		if p.line, err = p.format.line(p, append(p.line[:0], name...), c.Place, c.Allele); err != nil {
			return err
		}
		p.line = append(p.line, '\n')
		if err = cmp.Or(p.places.err, p.query.write(p.line)); err == nil && i%linesPerCheck == 0 {
			err = ctx.Err()
		}
	}
	p.found = nil
	return err
}

func (p *alignPrinter) table(dst []byte, place index.Place, allele int) ([]byte, error) {
	a := &p.found.Alleles[allele]
	dst, err := p.names.column(dst, p.genomes.Of(place.Record))
	dst = p.places.interval(append(dst, '\t'), place.Record, place.From, place.To)
	dst = appendIdentity(append(dst, '\t', strand(place.Reverse), '\t'), a)
	dst = appendCoverage(append(dst, '\t'), a, p.found.Length)
	return columns(dst, allele+1, a.QueryFrom, a.QueryTo, a.Mismatches, a.Gaps), err
}

func (p *alignPrinter) paf(dst []byte, place index.Place, allele int) ([]byte, error) {
	const unknownQuality = 255
	a := &p.found.Alleles[allele]
	record, unread := p.query.index.Record(place.Record)
	dst = append(columns(dst, p.found.Length, a.QueryFrom, a.QueryTo), '\t', strand(place.Reverse), '\t')
	dst, err := p.query.labels.Append(dst, place.Record)
	dst = columns(dst, int(record.Length), int(place.From), int(place.To), a.Matches, alignedColumns(a), unknownQuality)
	dst = strconv.AppendInt(append(dst, "\tNM:i:"...), int64(alignedColumns(a)-a.Matches), 10)
	dst = strconv.AppendInt(append(dst, "\tAS:i:"...), int64(a.Score), 10)
	dst = strconv.AppendInt(append(dst, "\tal:i:"...), int64(allele+1), 10)
	return a.AppendCIGAR(append(dst, "\tcg:Z:"...), place.Reverse), cmp.Or(unread, err)
}

func (p *alignPrinter) blast6(dst []byte, place index.Place, allele int) ([]byte, error) {
	a := &p.found.Alleles[allele]
	dst, err := p.query.labels.Append(append(dst, '\t'), place.Record)
	dst = strconv.AppendFloat(append(dst, '\t'), 100*float64(a.Matches)/float64(alignedColumns(a)), 'f', 3, 64)
	first, last := int(place.From)+1, int(place.To)
	if place.Reverse {
		first, last = last, first
	}
	dst = columns(dst, alignedColumns(a), a.Mismatches, a.Gaps, a.QueryFrom+1, a.QueryTo, first, last)
	return appendSignificance(dst, a.Score, float64(p.found.Length)*float64(p.query.index.Len()/2)), err
}

// appendSignificance appends the columns of the E-value and the bit score, for a search of so many pairs of letters.
func appendSignificance(dst []byte, score int, pairs float64) []byte {
	// These are Karlin and Altschul's parameters for the scores, and the least E-value that BLAST prints.
	const lambda, k, least = 0.625, 0.41, 1e-180
	bits := (lambda*float64(score) - math.Log(k)) / math.Ln2
	if expected := pairs * math.Exp2(-bits); expected < least {
		dst = append(dst, "\t0.0"...)
	} else {
		dst = strconv.AppendFloat(append(dst, '\t'), expected, 'e', 2, 64)
	}
	return strconv.AppendFloat(append(dst, '\t'), bits, 'f', 1, 64)
}

func columns(dst []byte, numbers ...int) []byte {
	for _, number := range numbers {
		dst = column(dst, uint64(number))
	}
	return dst
}

func alignedColumns(a *index.Allele) int { return a.Matches + a.Mismatches + a.Inserted + a.Deleted }

func appendIdentity(dst []byte, a *index.Allele) []byte {
	return appendPercentage(dst, a.Matches, alignedColumns(a))
}

func appendCoverage(dst []byte, a *index.Allele, length int) []byte {
	return appendPercentage(dst, a.QueryTo-a.QueryFrom, length)
}

// appendPercentage rounds down, so that only the whole is 100.00.
func appendPercentage(dst []byte, part, whole int) []byte {
	hundredths := 10000 * int64(part) / int64(whole)
	return append(strconv.AppendInt(dst, hundredths/100, 10), '.', byte('0'+hundredths/10%10), byte('0'+hundredths%10))
}
