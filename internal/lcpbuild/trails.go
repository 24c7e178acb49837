package lcpbuild

import (
	"context"

	"github.com/slcp/slcp/internal/csa/lines"
)

// manyTrails are followed at a time, which keeps them in the first-level cache.
const manyTrails = lines.Batch

// A trail is the left match of a long value, at some position.
type trail struct {
	row  uint64
	long uint32 // the number of its value
}

// trails follows left matches along the positions that a walk has seen. A trail keeps its
// distance from their rows for free, and needs Ψ only where another row comes between.
type trails struct {
	table  *lines.Table
	walker *lines.Walker
	ends   []uint64 // of the matches, by long value
	beyond []trail  // those that have reached the end of the walk

	count     int
	spots     [manyTrails]lines.Spot
	longs     [manyTrails]uint32
	distances [manyTrails]uint64 // from the rows of the walk
	rows      [manyTrails]uint64
	own       [manyTrails]uint64 // the rows of the walk
}

// add takes a trail whose row starts with the letter at its position.
func (t *trails) add(ctx context.Context, at lines.Spot, match trail) error {
	t.spots[t.count], t.rows[t.count], t.longs[t.count] = at, match.row, match.long
	if t.count++; t.count < manyTrails {
		return nil
	}
	return t.follow(ctx, manyTrails/2)
}

// follow goes on until no more than keep are left.
func (t *trails) follow(ctx context.Context, keep int) error {
	for t.count > keep {
		t.step()
		t.skip()
	}
	return ctx.Err()
}

// step takes each trail one position on.
func (t *trails) step() {
	spots := t.spots[:t.count]
	for i, c := range spots {
		spots[i] = c.Moved(1)
	}
	t.walker.Rows(t.own[:], spots)
	t.table.Advance(t.rows[:t.count])
}

// skip takes each trail to where it needs the next step, and drops those that end.
func (t *trails) skip() {
	w, spots := t.walker, t.spots[:t.count]
	for i, c := range spots {
		t.distances[i] = t.own[i] - t.rows[i]
		spots[i] = c.Moved(lines.Alongside(w.Values[c.Offset():], t.distances[i]))
	}
	w.Rows(t.own[:], spots)
	t.count = 0
	for i, c := range spots {
		row, position := t.own[i]-t.distances[i], w.Start+c.Offset()
		switch {
		case !t.table.StartAlike(row, t.own[i]):
			t.ends[t.longs[i]] = position
		case position == w.End:
			t.beyond = append(t.beyond, trail{row, t.longs[i]})
		default:
			t.spots[t.count], t.rows[t.count], t.longs[t.count] = c, row, t.longs[i]
			t.count++
		}
	}
}
