package tree

import (
	"context"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// maxTaskShift bounds the rows of a task of RunMinima.
	maxTaskShift = 17
	// minimaMemory is what a worker holds if each of them is a run.
	minimaMemory = 64 << maxTaskShift
)

// Minimum describes some rows. For RunMinima they are a run of the BWT, or a part of one.
type Minimum struct {
	Rows      Node
	StartsRun bool
	Least, At uint64 // of the LCP values of the rows, and the last row that has it, or the first for a Finder
}

// outerPair returns the row before some rows, and the last of them. What those two share is the least LCP value
// of the rows, and the last child of their ancestor starts at the last row that has it.
// Row 0 stands for the row before itself: it is a marker's, and so shares nothing with any.
func (v Node) outerPair() (before, last uint64) { return max(v.From, 1) - 1, v.To - 1 }

// minimaWorker is one goroutine's task.
type minimaWorker struct {
	heads  []uint64
	minima []Minimum
	search minimaSearch
}

// minimaSearch is one goroutine's scratch space for finding minima.
type minimaSearch struct {
	deep    []*Minimum // those that shallow leaves
	shallow shallowSearch
}

// A tie says which of the rows with the least value is wanted.
type tie bool

const (
	lastRow  tie = false
	firstRow tie = true
)

// SearchesPay reports whether a search for each run is quicker than reading every LCP value.
func SearchesPay(source *arrays.Source) bool {
	_, lookupSteps, _ := source.LookupNeeds()
	// A search takes about as long as reading so many values of dac. One that takes steps is several times as slow.
	const valuesPerRun, stepCost = 512, 4
	return source.Ladder != nil && source.CSA.Symbols/source.CSA.Runs*(1+stepCost*lookupSteps) >= valuesPerRun
}

// SuitsRunMinima reports whether RunMinima fits the budget, and is quicker than reading every LCP value.
func SuitsRunMinima(source *arrays.Source, env job.Env) bool {
	_, _, err := open(source, env, 0, minimaMemory)
	return err == nil && SearchesPay(source)
}

// RunMinima passes the runs of the BWT to visit in row order. Each marker is a run.
// It takes a search for each run, and reports n rows of progress.
func RunMinima(ctx context.Context, env job.Env, source *arrays.Source, visit func(Minimum) error) error {
	t, plan, err := open(source, env, 0, minimaMemory)
	if err != nil {
		return err
	}
	shift := min(source.CSA.Geometry.WindowShift, maxTaskShift)
	if err := plan.Start(ctx, t.source.CSA.Runs); err != nil {
		return err
	}
	workers := make([]minimaWorker, plan.Threads)
	produce := func(worker, task int) error {
		rows := Node{uint64(task) << shift, min(uint64(task+1)<<shift, t.root.To)}
		defer env.Advance(rows.len())
		return t.read(func(c *cursor) {
			w := &workers[worker]
			w.cut(c, rows)
			w.search.find(c, w.minima, lastRow)
		})
	}
	consume := func(worker, _ int) error {
		for _, m := range workers[worker].minima {
			if err := visit(m); err != nil {
				return err
			}
		}
		return nil
	}
	return par.Ordered(ctx, plan.Threads, int((t.root.To-1)>>shift)+1, produce, consume)
}

// cut lists the parts of runs in some rows.
func (w *minimaWorker) cut(c *cursor, rows Node) {
	words := int(rows.len()+63) / 64
	w.heads = slices.Grow(w.heads[:0], words)[:words]
	clear(w.heads)
	c.source.CSA.BWT.Heads(w.heads, rows.From, rows.To, 0)
	w.minima = append(w.minima[:0], Minimum{Rows: rows, StartsRun: w.heads[0]&1 != 0})
	w.heads[0] &^= 1
	for i, word := range w.heads {
		for ; word != 0; word &= word - 1 {
			head := rows.From + uint64(64*i+bits.TrailingZeros64(word))
			w.minima[len(w.minima)-1].Rows.To = head
			w.minima = append(w.minima, Minimum{Rows: Node{head, rows.To}, StartsRun: true})
		}
	}
}

// find fills in Least and At, each in the quickest of three ways.
func (s *minimaSearch) find(c *cursor, minima []Minimum, wanted tie) {
	s.deep = s.deep[:0]
	for batch := range slices.Chunk(minima, shallowLanes) {
		s.deep = s.shallow.settle(c.source.CSA.BWT, batch, wanted, s.deep)
	}
	short := s.deep[:0]
	for _, m := range s.deep {
		switch {
		case m.Rows.len() <= c.limits.shortRun:
			short = append(short, m)
		case wanted == firstRow:
			m.Least, m.At = c.firstLeast(m.Rows)
		default:
			m.Least, m.At = c.least(m.Rows)
		}
	}
	for batch := range slices.Chunk(short, scanLen/maxShortRun) {
		c.scanTogether(batch, wanted)
	}
}

// scanTogether looks up all values of some short runs in one batch.
func (c *cursor) scanTogether(minima []*Minimum, wanted tie) {
	values := c.values[:0]
	for _, m := range minima {
		for row := m.Rows.From; row < m.Rows.To; row++ {
			values = append(values, row)
		}
	}
	c.lookup(arrays.LCP, values)
	for _, m := range minima {
		m.Least, m.At = wanted.least(unlimited, 0, m.Rows.From, values[:m.Rows.len()])
		values = values[m.Rows.len():]
	}
}

// least returns the least LCP value of two rows or more, and the last row that has it.
func (c *cursor) least(rows Node) (least, at uint64) {
	before, last := rows.outerPair()
	if !c.walk(last, before, unlimited, nil) {
		return c.scanLeast(rows.From, rows.To, lastRow)
	}
	least, symbol := c.corridor.Length, c.corridor.Symbol
	switch {
	case symbol == 0:
		return least, last
	case c.corridor.CanReturn():
		return least, last - c.corridor.Back(ladder.Before, c.corridor.Rows[0]-c.source.CSA.BWT.C(symbol))
	default:
		return least, c.extend(last, ladder.Before, rows.From, least+1)
	}
}
