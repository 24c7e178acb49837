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
	// A task of RunMinima has so many rows. Where runs are long, the larger keeps more lanes full.
	smallTaskShift, largeTaskShift = 17, 19
	// searchLen is how many minima are searched together, and searchMemory what that takes.
	searchLen    = 2 << 10
	searchMemory = ladder.CorridorsMemory + 2*(2*8+56)*searchLen
)

// minimaMemory is what a worker holds if each row of a task is a run.
func minimaMemory(taskShift uint) int64 { return 56<<taskShift + searchMemory }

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
	short, long []*Minimum
	partings    []ladder.Parting
	corridors   *ladder.Corridors // made when first needed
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
	_, _, err := open(source, env, 0, minimaMemory(smallTaskShift))
	return err == nil && SearchesPay(source)
}

// RunMinima passes the runs of the BWT to visit in row order. Each marker is a run.
// It takes a search for each run, and reports n rows of progress.
func RunMinima(ctx context.Context, env job.Env, source *arrays.Source, visit func(Minimum) error) error {
	t, plan, err := open(source, env, 0, minimaMemory(smallTaskShift))
	if err != nil {
		return err
	}
	shift := uint(smallTaskShift)
	if _, roomy, err := open(source, env, 0, minimaMemory(largeTaskShift)); err == nil && roomy.Threads == plan.Threads {
		shift, plan = largeTaskShift, roomy
	}
	shift = min(shift, source.CSA.Geometry.WindowShift)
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

// find fills in Least and At. It looks up the values of short runs, and follows the outer pairs of the others together.
func (s *minimaSearch) find(c *cursor, minima []Minimum, wanted tie) {
	for batch := range slices.Chunk(minima, searchLen) {
		s.short, s.long = s.short[:0], s.long[:0]
		for i := range batch {
			if m := &batch[i]; m.Rows.len() <= c.limits.shortRun {
				s.short = append(s.short, m)
			} else {
				s.long = append(s.long, m)
			}
		}
		s.followLong(c, wanted)
		for short := range slices.Chunk(s.short, scanLen/maxShortRun) {
			c.scanTogether(short, wanted)
		}
	}
}

// followLong searches the long runs. Those that are given up, as in a gap, get a search of their own.
func (s *minimaSearch) followLong(c *cursor, wanted tie) {
	if s.corridors == nil {
		s.corridors = ladder.NewCorridors(c.source.CSA.BWT, c.source.Ladder, c.limits.batchSteps)
	}
	s.partings = s.partings[:0]
	for _, m := range s.long {
		before, last := m.Rows.outerPair()
		s.partings = append(s.partings, ladder.Parting{Rows: [2]uint64{before, last}})
	}
	side := ladder.Before
	if wanted == firstRow {
		side = ladder.After
	}
	s.corridors.Follow(s.partings, side)
	for i, m := range s.long {
		switch p := &s.partings[i]; {
		case p.Found && wanted == firstRow:
			m.Least, m.At = p.Length, m.Rows.From+p.Followers
		case p.Found:
			m.Least, m.At = p.Length, m.Rows.To-1-p.Followers
		case wanted == firstRow:
			m.Least, m.At = c.firstLeast(m.Rows)
		default:
			m.Least, m.At = c.least(m.Rows)
		}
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
