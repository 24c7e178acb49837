package walk

import (
	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
)

// Chaser walks from many rows until each meets its own end, refilling lanes as they
// finish. Its zero value is ready; it belongs to one goroutine.
type Chaser struct {
	rows, began [Lanes]uint64
	ids         [Lanes]int
	symbols     [Lanes]uint16
	before      [Lanes]uint16

	maps   [Lanes]succinct.Map
	keys   [Lanes]uint32
	values [Lanes]uint64

	parties []party
	runs    []psi.Run
}

// chase calls look, if not nil, with the rows in hand, and then done for each of them:
// it is in that lane, and that many steps from starts[id]. done may overwrite starts[id].
func (c *Chaser) chase(bwt *psi.Vector, starts []uint64, look func(rows []uint64), done func(lane, id int, row, steps uint64) bool) {
	active, next := 0, 0
	for clock := uint64(0); active > 0 || next < len(starts); clock++ {
		for ; active < Lanes && next < len(starts); active, next = active+1, next+1 {
			c.rows[active], c.ids[active], c.began[active] = starts[next], next, clock
		}
		if look != nil {
			look(c.rows[:active])
		}
		for lane := active - 1; lane >= 0; lane-- {
			if done(lane, c.ids[lane], c.rows[lane], clock-c.began[lane]) {
				active--
				c.rows[lane], c.ids[lane], c.began[lane] = c.rows[active], c.ids[active], c.began[active]
			}
		}
		bwt.Psi(c.rows[:active], c.rows[:], c.symbols[:], c.before[:])
	}
}

// Skip applies Ψ steps[i] times to each rows[i].
func (c *Chaser) Skip(bwt *psi.Vector, rows, steps []uint64) {
	c.chase(bwt, rows, nil, func(_, id int, row, taken uint64) bool {
		if taken < steps[id] {
			return false
		}
		rows[id] = row
		return true
	})
}

// Marks is a table with a succinct.Map for each window of rows.
type Marks struct {
	Table       *frame.Table
	First       int // the table's window for the first rows
	WindowShift uint
	Limit       uint64 // no row is more steps than this from a marked one
}

// SampleMarks returns those of the table of SA samples at a rate, for a text of n symbols.
func SampleMarks(table *frame.Table, g job.Geometry, n, rate uint64) Marks {
	return Marks{Table: table, First: g.Windows(n), WindowShift: g.WindowShift, Limit: min(rate, n) - 1}
}

// PositionBefore returns the one that lies so many steps before a sample. The last positions walk round to the first.
func PositionBefore(sample, steps, n, rate uint64) uint64 { return (sample*rate + n - steps) % n }

// ToMarks walks from each of rows to the first marked row, which may be itself, and
// reports the mark's value and the steps taken. found may overwrite rows[i].
func (c *Chaser) ToMarks(bwt *psi.Vector, marks Marks, rows []uint64, found func(i int, value, steps uint64)) {
	look := func(rows []uint64) {
		for i, row := range rows {
			c.maps[i] = marks.Table.Window(marks.First + int(row>>marks.WindowShift))
			c.keys[i] = uint32(row & (1<<marks.WindowShift - 1))
		}
		succinct.GetBatch(c.maps[:len(rows)], c.keys[:len(rows)], c.values[:len(rows)])
	}
	c.chase(bwt, rows, look, func(lane, id int, _, steps uint64) bool {
		if c.values[lane] == succinct.Missing {
			if steps >= marks.Limit {
				marks.Table.Fail("a sample is missing")
			}
			return false
		}
		found(id, c.values[lane], steps)
		return true
	})
}
