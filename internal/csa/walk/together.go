package walk

import (
	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/psi"
)

// LeastParty is the fewest consecutive rows that reach their marks sooner together than in lanes of their own.
const LeastParty = 32

// A party is consecutive rows that have taken some steps together. The first of them started at an offset in the range.
type party struct {
	rows          psi.Range
	offset, steps uint64
}

// ToMarksTogether is ToMarks for consecutive rows, which it steps as one for as long as Ψ keeps them so.
// It reports a row by its offset in the range. It leaves out those that end up in a party of under LeastParty.
func (c *Chaser) ToMarksTogether(bwt *psi.Vector, marks Marks, rows psi.Range, found func(offset, value, steps uint64)) {
	for c.parties = append(c.parties[:0], party{rows: rows}); len(c.parties) > 0; {
		last := len(c.parties) - 1
		p := c.parties[last]
		c.parties = c.parties[:last]
		marks.each(p.rows, func(row, value uint64) { found(p.offset+row-p.rows.Lo, value, p.steps) })
		if p.steps == marks.Limit {
			continue
		}
		c.runs = bwt.AppendRuns(c.runs[:0], p.rows.Lo, p.rows.Hi)
		for _, run := range c.runs {
			if run.Len >= LeastParty {
				next := psi.Range{Lo: run.Next, Hi: run.Next + run.Len}
				c.parties = append(c.parties, party{next, p.offset + run.Row - p.rows.Lo, p.steps + 1})
			}
		}
	}
}

// each visits the marked rows of a range.
func (m Marks) each(rows psi.Range, visit func(row, value uint64)) {
	for window := rows.Lo >> m.WindowShift; window<<m.WindowShift < rows.Hi; window++ {
		first := window << m.WindowShift
		values := succinct.Map(m.Table.Window(m.First + int(window)))
		for key, value := range values.Between(max(rows.Lo, first)-first, rows.Hi-first) {
			visit(first+uint64(key), value)
		}
	}
}
