package main

import (
	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/region"
)

const (
	// textBytes is the most text that a thread prepares ahead. The rest of a batch waits for its turn to be written.
	textBytes = 512 << 10
	// recordsPerLine is how many labels are put in a table in the time that it takes to spell one without it.
	recordsPerLine = 8
)

// hitPrinter prints hits as BED6.
type hitPrinter struct {
	query      *query
	workers    []hitWorker
	lines      uint64 // so far
	tableBytes int64  // for a table of the records' labels
}

type hitWorker struct {
	bed        bed
	appendName func(dst []byte, pattern int) []byte // for the fourth column
	text, name []byte
	rest       []index.Hit // those that text lacks
	records    [region.PrefetchLen]uint64
}

// newHitPrinter may take that many bytes to spell the names of the records ahead.
func (q *query) newHitPrinter(tableBytes int64, appendName func(dst []byte, pattern int) []byte) *hitPrinter {
	const perRecord = 16 // a bound, and the braces and number of a repeated name
	p := &hitPrinter{query: q, workers: make([]hitWorker, q.workers())}
	p.tableBytes = min(tableBytes, q.fileBytes("names")+perRecord*int64(q.info.Records))
	for i := range p.workers {
		p.workers[i].bed.labels, p.workers[i].appendName = q.labels, appendName
	}
	return p
}

func (p *hitPrinter) sink() index.Sink[index.Hit] {
	return index.Sink[index.Hit]{Prepare: p.prepare, Visit: p.visit, Reserve: p.query.nameBytes() + p.tableBytes, PerWorker: textBytes + p.query.longNameBytes()}
}

func (p *hitPrinter) prepare(worker int, hits []index.Hit) error {
	w := &p.workers[worker]
	w.rest = hits
	return w.spell()
}

func (p *hitPrinter) visit(worker int, hits []index.Hit) error {
	if err := p.countLines(uint64(len(hits))); err != nil {
		return err
	}
	return writeInTurn(p.query.out, &p.workers[worker])
}

// countLines makes the table of labels once so many lines would have repaid it.
func (p *hitPrinter) countLines(further uint64) error {
	before, enough := p.lines, p.query.info.Records/recordsPerLine+1
	p.lines += further
	if before < enough && enough <= p.lines {
		return p.query.labels.Tabulate(p.tableBytes)
	}
	return nil
}

func (w *hitWorker) spelled() (text []byte, more bool) { return w.text, len(w.rest) > 0 }

// spell replaces the text by the next lines, up to textBytes or just over.
func (w *hitWorker) spell() error {
	const full = textBytes - 4<<10 // so that the last line seldom makes the text grow
	if w.text == nil {
		w.text = make([]byte, 0, textBytes)
	}
	text, pattern := w.text[:0], -1
	for len(w.rest) > 0 && len(text) < full {
		hits := w.rest[:min(len(w.rest), len(w.records))]
		for i := range hits {
			w.records[i] = hits[i].Place.Record
		}
		w.bed.labels.Prefetch(w.records[:len(hits)])
		spelled := 0
		for ; spelled < len(hits) && len(text) < full; spelled++ {
			hit := &hits[spelled]
			if hit.Pattern != pattern {
				pattern, w.name = hit.Pattern, w.appendName(w.name[:0], hit.Pattern)
			}
			text = w.bed.line(text, hit.Place, w.name, hit.Mismatches)
		}
		w.rest = w.rest[spelled:]
	}
	w.text = text
	return w.bed.err
}
