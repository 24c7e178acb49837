package tree

import (
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
)

// Finder finds the least LCP value of any rows, and the first of them that has it. It belongs to one goroutine.
type Finder struct {
	tree   *Tree
	search minimaSearch
}

// NewFinders returns one for each thread of a plan, beside the bytes that the caller holds in all and on each thread.
// It fails as New does.
func NewFinders(source *arrays.Source, env job.Env, held, perWorker int64) ([]Finder, *arrays.Plan, error) {
	t, plan, err := open(source, env, held, perWorker+searchMemory)
	if err != nil {
		return nil, nil, err
	}
	finders := make([]Finder, plan.Threads)
	for i := range finders {
		finders[i].tree = t
	}
	return finders, plan, nil
}

// Find fills in Least and At.
func (f *Finder) Find(minima []Minimum) error {
	return f.tree.read(func(c *cursor) { f.search.find(c, minima, firstRow) })
}

// firstLeast is least for the first row, at which the first child of the outer pair's ancestor ends.
func (c *cursor) firstLeast(rows Node) (least, at uint64) {
	before, last := rows.outerPair()
	if !c.walk(before, last, unlimited, nil) {
		return c.scanLeast(rows.From, rows.To, firstRow)
	}
	least, symbol := c.corridor.Length, c.corridor.Symbol
	switch {
	case symbol == 0:
		return least, rows.From
	case c.corridor.CanReturn():
		return least, rows.From + c.corridor.Back(ladder.After, c.source.CSA.BWT.C(symbol+1)-1-c.corridor.Rows[0])
	default:
		return least, c.extend(before, ladder.After, last-1, least+1) + 1
	}
}
