package ladder

import (
	"slices"

	"github.com/slcp/slcp/internal/csa/psi"
)

const (
	// A cursor remembers so many tracks, each of up to so many steps.
	mostTracks, longestTrack = 4, 2 << 10
	// stepsPerLost is how far to look for a track for each lost row. That costs less than its walk to a sample.
	stepsPerLost = 256
)

// A track is a lap by Ψ, remembered with all its rows. Where a unit is long, its laps on the higher levels
// are cut short by the edges of bands. One by Ψ takes a row to the end of the array.
type track struct {
	rows          []uint64 // in rising order
	behind, ahead uint64   // of each of those, the rows that take the same lap
	shift         uint64
}

// follow returns where a row is after the last lap that it takes, and how many symbols those are.
func (t *track) follow(row uint64) (next, passed uint64) {
	i, _ := slices.BinarySearch(t.rows, row-min(row, t.ahead))
	if i == len(t.rows) || t.rows[i] > row+t.behind {
		return row, 0
	}
	way := lap{start: row, behind: row + t.behind - t.rows[i], ahead: t.rows[i] + t.ahead - row}
	times := way.repeats(row + t.shift)
	return row + times*t.shift, times * uint64(len(t.rows))
}

// find makes it the track of a row, and reports false if none closes within so many steps.
func (t *track) find(bwt *psi.Vector, row uint64, steps int) bool {
	way := newLap(row)
	for t.rows = t.rows[:0]; len(t.rows) < steps && row >= bwt.C(1); {
		t.rows = append(t.rows, row)
		if row, _ = way.step(psi.LongRunAt(bwt, row), row); way.repeats(row) >= leastLaps {
			t.behind, t.ahead, t.shift = way.behind, way.ahead, row-way.start
			slices.Sort(t.rows)
			return true
		}
	}
	return false
}

// followTracks takes a row along those that the cursor knows.
func (c *Cursor) followTracks(row uint64) (next, passed uint64) {
	for i := range c.tracks {
		var further uint64
		row, further = c.tracks[i].follow(row)
		passed += further
	}
	return row, passed
}

// LearnTracks has a cursor remember the tandem repeats in which some rows were lost, so that SA passes those at once.
func (l *Ladder) LearnTracks(c *Cursor, lost []uint64) {
	learnt := 0
	for _, row := range lost {
		if _, passed := c.followTracks(row); passed > 0 {
			continue
		}
		if learnt == mostTracks || !c.spare.find(l.bwt, row, min(stepsPerLost*len(lost), longestTrack)) {
			return
		}
		learnt++
		c.tracks, c.spare = append(c.tracks, c.spare), track{}
		if len(c.tracks) > mostTracks {
			c.spare = c.tracks[0]
			c.tracks = slices.Delete(c.tracks, 0, 1)
		}
	}
}
