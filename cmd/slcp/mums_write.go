package main

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"unicode"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/report/coverage"
)

// What a copy takes in the text of a batch. A line of BED has a name besides.
const mumFieldBytes, bedLineBytes = 16, 48

// mumWriter fills the files of slcp mums.
type mumWriter struct {
	query         *query
	layout        *genome.Layout
	mums, lengths io.Writer
	bed           io.Writer      // nil unless asked for
	synteny       *syntenyWriter // likewise
	coverage      *coverage.Coverage
	workers       []mumWorker
	count         uint64 // so far
}

type mumWorker struct {
	text   []byte
	copies copyPrinter
}

// copyPrinter spells the copies of some matches as BED6.
type copyPrinter struct {
	bed        bed
	room       int
	text, name []byte
	rest       []index.MUM
	next       int // among the copies of the first of rest
}

func (p *copyPrinter) spelled() (text []byte, more bool) { return p.text, len(p.rest) > 0 }

func (p *copyPrinter) spell() error {
	p.text = p.text[:0]
	for ; len(p.rest) > 0; p.rest, p.next = p.rest[1:], 0 {
		m := &p.rest[0]
		p.name = strconv.AppendUint(append(p.name[:0], 'm'), m.Number, 10)
		for ; p.next < len(m.Copies); p.next++ {
			if len(p.text) >= p.room {
				return p.bed.err
			}
			c := &m.Copies[p.next]
			p.text = p.bed.line(p.text, index.Place{Record: c.Record, From: c.From, To: c.From + m.Length, Reverse: c.Reverse}, p.name, 0)
		}
	}
	return p.bed.err
}

func newMUMWriter(q *query, layout *genome.Layout) *mumWriter {
	w := &mumWriter{query: q, layout: layout, coverage: coverage.New(layout), workers: make([]mumWorker, q.workers())}
	for i := range w.workers {
		w.workers[i].copies.bed.labels = q.labels
	}
	return w
}

func (w *mumWriter) prepare(worker int, mums []index.MUM) error {
	t := &w.workers[worker]
	t.text = t.text[:0]
	copies := 0
	for _, m := range mums {
		t.text = w.appendMUM(t.text, m)
		copies += len(m.Copies)
	}
	if w.bed == nil {
		return nil
	}
	t.copies.rest, t.copies.room = mums, copies*int(bedLineBytes+w.query.usualNameBytes())
	return t.copies.spell()
}

// appendMUM appends a line of PREFIX.mums.
func (w *mumWriter) appendMUM(dst []byte, m index.MUM) []byte {
	dst = strconv.AppendUint(dst, m.Length, 10)
	dst = w.appendList(dst, m, func(dst []byte, c index.Copy) []byte {
		return strconv.AppendUint(dst, w.layout.Offset(c.Record, c.From), 10)
	})
	dst = w.appendList(dst, m, func(dst []byte, c index.Copy) []byte { return append(dst, strand(c.Reverse)) })
	return append(dst, '\n')
}

// appendList appends a column with a field for each genome, which is empty if that lacks the match.
func (w *mumWriter) appendList(dst []byte, m index.MUM, field func([]byte, index.Copy) []byte) []byte {
	separator, copies := byte('\t'), m.Copies
	for g := range w.layout.Len() {
		dst, separator = append(dst, separator), ','
		if len(copies) > 0 && copies[0].Genome == g {
			dst, copies = field(dst, copies[0]), copies[1:]
		}
	}
	return dst
}

func (w *mumWriter) visit(worker int, mums []index.MUM) error {
	w.count += uint64(len(mums))
	for _, m := range mums {
		w.coverage.Add(m)
		if w.synteny != nil {
			w.synteny.plot.Add(m.Length, m.Copies)
		}
	}
	t := &w.workers[worker]
	if _, err := w.mums.Write(t.text); err != nil || w.bed == nil {
		return err
	}
	return writeInTurn(w.bed, &t.copies)
}

func (w *mumWriter) writeLengths() (err error) {
	names := w.query.names()
	var name, contig []byte
	for g := range w.layout.Len() {
		if name, err = w.layout.AppendName(name[:0], g); err != nil {
			return err
		}
		name = lengthsWord(name)
		if _, err := fmt.Fprintf(w.lengths, "%s * %d\n", name, w.layout.Total(g)); err != nil {
			return err
		}
		for _, record := range w.layout.Records(g) {
			if contig, err = names.Append(contig[:0], record); err != nil {
				return err
			}
			if _, err := fmt.Fprintf(w.lengths, "%s %s %d\n", name, lengthsWord(contig), w.layout.Length(record)); err != nil {
				return err
			}
		}
	}
	return nil
}

// lengthsWord spells a name for PREFIX.lengths, whose readers split lines at any space, and take a star for a total.
func lengthsWord(name []byte) []byte {
	switch string(name) {
	case "":
		return []byte(".")
	case "*":
		return []byte("{*}")
	}
	if !slices.ContainsFunc(name, func(b byte) bool { return b <= ' ' || b > '~' }) {
		return name
	}
	return bytes.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.IsControl(r) {
			return '_'
		}
		return r
	}, name)
}
