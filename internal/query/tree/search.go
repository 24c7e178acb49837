package tree

import (
	"slices"

	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/query/arrays"
)

const (
	unlimited = ^uint64(0)
	// returnSteps is the longest corridor that is kept.
	returnSteps = 1 << 13
	// scanLen is the most LCP values that are looked up together.
	scanLen      = 1 << 10
	maxShortRun  = 4
	cursorMemory = returnSteps*ladder.CorridorMemory + ladder.CursorMemory + 8*scanLen
)

// limits says when a corridor is given up. Tests lower them.
type limits struct {
	// A scan of LCP values takes about as long as so many steps of a corridor, and then so many for each row.
	scanSteps, rowSteps uint64
	returnSteps         int
	// shortRun is the most rows whose values are quicker to look up, among many, than their least is to search for.
	shortRun uint64
	// batchSteps is the most moves of a corridor among many.
	batchSteps uint32
}

func limitsFor(lookupSteps uint64) limits {
	// Steps in a batch are several times as quick as those of a corridor, which wait for each other.
	rowSteps := lookupSteps/8 + 1
	return limits{scanSteps: 64 + 2*lookupSteps, rowSteps: rowSteps, returnSteps: returnSteps, shortRun: max(maxShortRun/rowSteps, 1), batchSteps: 1024}
}

// cursor is one goroutine's scratch space. After an error its results mean nothing, but its searches end.
type cursor struct {
	*Tree
	top      *ladder.TopLCP // or nil; it stays the same for an operation
	corridor *ladder.Corridor
	values   [scanLen]uint64
	forks    ladder.Forks
	err      error
}

func (t *Tree) newCursor() *cursor {
	return &cursor{Tree: t, corridor: ladder.NewCorridor(t.source.CSA.BWT, t.source.Ladder, t.limits.returnSteps)}
}

func (c *cursor) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// lookup replaces each row or position by an array's value there.
func (c *cursor) lookup(a arrays.Array, values []uint64) {
	if c.err == nil && len(values) > 0 {
		c.source.CSA.File.Require(slices.Max(values) < c.root.To, "a row or a position is out of range")
		c.err = c.source.Lookup(a, values)
	}
	if c.err != nil {
		clear(values)
	}
}

func (c *cursor) at(a arrays.Array, i uint64) uint64 {
	c.values[0] = i
	c.lookup(a, c.values[:1])
	return c.values[0]
}

// scan returns the LCP values of up to scanLen rows, from one on towards a side.
func (c *cursor) scan(row uint64, side ladder.Side, count uint64) []uint64 {
	values := c.values[:min(count, scanLen)]
	for i := range values {
		values[i] = side.Of(row, uint64(i))
	}
	c.lookup(arrays.LCP, values)
	return values
}

// walk follows the corridor of two rows, unless a scan between them turns out quicker. top may be nil.
func (c *cursor) walk(first, second, limit uint64, top *ladder.TopLCP) bool {
	distance := max(first, second) - min(first, second)
	w := ladder.Walk{First: first, Second: second, Limit: limit, Steps: c.patience(distance, c.limits.rowSteps), Top: top}
	if c.corridor.Follow(w) {
		return true
	}
	// In a gap or a tandem repeat, lookups are far slower than elsewhere.
	lost, steps, err := c.source.OffLadder([]uint64{first})
	c.fail(err)
	w.Steps = c.patience(distance, limitsFor(steps).rowSteps)
	return len(lost) > 0 && c.corridor.Follow(w)
}

// patience returns how many steps of a corridor take as long as a scan of some rows. Only damage makes one longer than the text.
func (c *cursor) patience(rows, rowSteps uint64) uint64 {
	return c.limits.scanSteps + min(rows, c.root.To/rowSteps+1)*rowSteps
}

// prefix is what some rows have in common.
type prefix struct {
	rows   Node
	length uint64
	goesOn bool // beyond the limit that was asked for
	walked bool // the corridor is that of the first row and the last, and can lead back, until its next walk
}

// common returns the prefix of two rows or more, up to a limit. top may be nil.
func (c *cursor) common(rows Node, limit uint64, top *ladder.TopLCP) prefix {
	if c.walk(rows.From, rows.To-1, limit, top) {
		return prefix{rows, c.corridor.Length, c.corridor.GoesOn, c.corridor.CanReturn()}
	}
	least, _ := c.scanLeast(rows.From+1, rows.To, lastRow)
	return prefix{rows, min(least, limit), least > limit, false}
}

// borders returns how much some rows share with the row before them and the row after them.
func (c *cursor) borders(v Node) (before, after uint64) {
	c.values[0], c.values[1] = v.From, v.To%c.root.To // the value of row 0 is 0, as if after the last
	c.lookup(arrays.LCP, c.values[:2])
	return c.values[0], c.values[1]
}

// widen returns all the rows that have a prefix. It looks only to the sides that are open.
func (c *cursor) widen(p prefix, openBefore, openAfter bool) Node {
	if p.length == 0 {
		return c.root
	}
	v := p.rows
	if p.walked {
		if openBefore {
			v.From -= c.corridor.Reach(ladder.Before)
		}
		if openAfter {
			v.To = p.rows.From + 1 + c.corridor.Reach(ladder.After)
		}
		if !c.corridor.Jumped {
			return v
		}
	}
	before, after := c.borders(v)
	if before >= p.length {
		v.From = c.extend(v.From, ladder.Before, 0, p.length)
	}
	if after >= p.length {
		v.To = c.extend(v.To-1, ladder.After, c.root.To-1, p.length) + 1
	}
	return v
}

// scanLeast returns the least LCP value of the rows [from, to), and a row that has it.
func (c *cursor) scanLeast(from, to uint64, wanted tie) (least, at uint64) {
	least = unlimited
	for ; from < to && c.err == nil; from += scanLen {
		least, at = wanted.least(least, at, from, c.scan(from, ladder.After, to-from))
	}
	return least, at
}

// least updates the least value so far, and the wanted row that has it, by the values from a row on.
func (wanted tie) least(least, at, row uint64, values []uint64) (_, _ uint64) {
	for i, value := range values {
		if value < least || value == least && wanted == lastRow {
			least, at = value, row+uint64(i)
		}
	}
	return least, at
}

// extend returns the furthest row on a side of another, up to end, that shares so many letters with it.
//
// The corridor to the next row mostly leads back all the others, and a second one then only shows that
// the row after those shares less. Where it does not, as in a tandem repeat, the strides double.
func (c *cursor) extend(row uint64, side ladder.Side, end, depth uint64) uint64 {
	const singleStrides = 3
	for try, stride := 1, uint64(1); row != end; try++ {
		room := side.Distance(row, end)
		if try > singleStrides {
			stride = min(2*stride, (room+1)/2)
		}
		probe := side.Of(row, stride)
		switch {
		case !c.walk(probe, row, depth, c.top):
			stride = min(max(stride, c.limits.scanSteps/c.limits.rowSteps/2), room, scanLen)
			if sharing := c.scanSharing(row, side, stride, depth); sharing < stride {
				return side.Of(row, sharing)
			}
			row, try = side.Of(row, stride), max(try, singleStrides)
		case c.corridor.Length < depth:
			end = side.Of(row, stride-1)
		case !c.corridor.CanReturn():
			row = probe
		default:
			row = side.Of(probe, min(c.corridor.Reach(side), room-stride))
			if !c.corridor.Jumped {
				return row
			}
		}
	}
	return row
}

// scanSharing returns how many of up to scanLen rows on a side of another share so many letters with it.
func (c *cursor) scanSharing(row uint64, side ladder.Side, count, depth uint64) uint64 {
	if side == ladder.After {
		row++ // a row's value is what it shares with the one before
	}
	if i := slices.IndexFunc(c.scan(row, side, count), func(value uint64) bool { return value < depth }); i >= 0 {
		return uint64(i)
	}
	return count
}
