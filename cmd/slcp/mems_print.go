package main

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/query/smem"
)

// matchPrinter prints a line for each SMEM.
type matchPrinter struct {
	*query
	ctx     context.Context
	workers []matchWorker
}

// matchWorker spells a part. What does not fit its room waits for its turn to be written.
type matchWorker struct {
	*query
	placer   smem.Placer
	room     int
	text     []byte
	rest     smem.Part
	unplaced uint64 // the places that the line of the first of rest still lacks; 0 if it has not begun
}

func (q *query) newMatchPrinter(ctx context.Context, finder *smem.Finder, positions uint64) *matchPrinter {
	p := &matchPrinter{query: q, ctx: ctx, workers: make([]matchWorker, finder.Threads())}
	for i := range p.workers {
		placer := smem.Placer{Source: q.source, Directory: q.directory, Most: positions}
		p.workers[i] = matchWorker{query: q, placer: placer, room: finder.OutputBytes() / 2} // the text grows by copying
	}
	return p
}

func (p *matchPrinter) output() smem.Output { return smem.Output{Prepare: p.prepare, Visit: p.visit} }

func (p *matchPrinter) prepare(worker int, part smem.Part) error {
	w := &p.workers[worker]
	w.rest = part
	w.placer.Start(part.Matches)
	return w.spell()
}

func (p *matchPrinter) visit(worker int, _ smem.Part) error {
	w := &p.workers[worker]
	for {
		if err := p.write(w.text); err != nil || len(w.rest.Matches) == 0 {
			return err
		}
		if err := errors.Join(p.ctx.Err(), w.spell()); err != nil {
			return err
		}
	}
}

// spell replaces the text by what comes next, up to its room or just over.
func (w *matchWorker) spell() error {
	text := w.text[:0]
	for len(w.rest.Matches) > 0 && len(text) < w.room {
		m := &w.rest.Matches[0]
		if w.unplaced == 0 {
			text = column(column(column(w.field(text, w.rest.Name(m.Query)), uint64(m.From)), uint64(m.To)), m.Count())
			w.unplaced = w.placer.Count(m)
			if w.unplaced > 0 {
				text = column(text, w.unplaced)
			}
		}
		for ; w.unplaced > 0 && len(text) < w.room; w.unplaced-- {
			var err error
			if text, err = w.place(text, m); err != nil {
				return err
			}
		}
		if w.unplaced == 0 {
			text, w.rest.Matches = append(text, '\n'), w.rest.Matches[1:]
		}
	}
	w.text = text
	return nil
}

// place appends the next place of a match, as a column record:strand:offset.
func (w *matchWorker) place(dst []byte, m *smem.Match) ([]byte, error) {
	place, err := w.placer.Next(m)
	if err != nil {
		return nil, err
	}
	if dst, err = w.labels.Append(append(dst, '\t'), place.Record); err != nil {
		return nil, err
	}
	dst = append(dst, ':', strand(place))
	tab := len(dst)
	dst = column(dst, place.From)
	dst[tab] = ':'
	return dst, nil
}

// coverPrinter prints the gaps between the SMEMs of each query or, if leastGap is 0, how much they cover.
type coverPrinter struct {
	*query
	leastGap int

	current      int // the first query of the batch that is not finished
	end, covered int // of its matches so far
	line         []byte
}

func (p *coverPrinter) visit(_ int, part smem.Part) error {
	for _, m := range part.Matches {
		if err := p.finishBefore(part.Batch, m.Query); err != nil {
			return err
		}
		if err := p.gapBefore(part.Batch, m.From); err != nil {
			return err
		}
		p.covered += m.To - max(m.From, p.end)
		p.end = m.To
	}
	err := p.finishBefore(part.Batch, part.Finished)
	if p.current == part.Len() {
		p.current = 0
	}
	return err
}

// finishBefore prints the last lines of the queries before one.
func (p *coverPrinter) finishBefore(b *smem.Batch, query int) error {
	for ; p.current < query; p.current++ {
		err := p.gapBefore(b, b.Length(p.current))
		if p.leastGap == 0 && p.covered > 0 {
			err = p.print(b, b.Length(p.current), p.covered)
		}
		if err != nil {
			return err
		}
		p.end, p.covered = 0, 0
	}
	return nil
}

// gapBefore prints the stretch from the last match up to an offset, if it is long enough.
func (p *coverPrinter) gapBefore(b *smem.Batch, offset int) error {
	if p.leastGap == 0 || offset-p.end < p.leastGap {
		return nil
	}
	return p.print(b, p.end, offset, b.Length(p.current))
}

func (p *coverPrinter) print(b *smem.Batch, numbers ...int) error {
	p.line = p.field(p.line[:0], b.Name(p.current))
	for _, number := range numbers {
		p.line = column(p.line, uint64(number))
	}
	p.line = append(p.line, '\n')
	return p.write(p.line)
}
