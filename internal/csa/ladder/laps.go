package ladder

import (
	"sort"

	"github.com/slcp/slcp/internal/csa/psi"
)

// A lap is a walk that comes back near its start, as one through an exact tandem repeat does after each unit.
// If the start may move that far without changing the way, the lap repeats, and one division tells how often.
type lap struct {
	start         uint64
	behind, ahead uint64 // how far the start may move, so that each step keeps its rung or run
}

func newLap(start uint64) lap { return lap{start, ^uint64(0), ^uint64(0)} }

// narrow takes in the room round a key from which a step is taken.
func (l *lap) narrow(behind, ahead uint64) {
	l.behind, l.ahead = min(l.behind, behind), min(l.ahead, ahead)
}

// repeats returns how many more times a lap can be taken that has ended at a key.
func (l *lap) repeats(end uint64) uint64 {
	switch {
	case end > l.start && end-l.start <= l.ahead:
		return l.ahead / (end - l.start)
	case end < l.start && l.start-end <= l.behind:
		return l.behind / (l.start - end)
	}
	return 0
}

// after returns where so many more times lead.
func (l *lap) after(end, times uint64) uint64 { return end + times*(end-l.start) }

// step takes a row by its Ψ run, and returns its first symbol too.
func (l *lap) step(run psi.Run, row uint64) (next uint64, symbol uint16) {
	l.narrow(row-run.Row, run.Row+run.Len-1-row)
	return run.Next + row - run.Row, run.Symbol
}

// leastLaps is the fewest that are worth losing the way back of a corridor for.
const leastLaps = 8

// lapPair looks so many steps ahead of two rows for a lap that both take, and takes them round it for up to
// so many symbols. It returns the length of the lap, and of all that it has passed.
func lapPair(bwt *psi.Vector, rows *[2]uint64, lookAhead, most uint64) (unit, passed uint64) {
	left, right := rows[0], rows[1]
	leftLap, rightLap := newLap(left), newLap(right)
	for unit = 1; unit <= min(lookAhead, most/leastLaps); unit++ {
		var leftSymbol, rightSymbol uint16
		left, leftSymbol = leftLap.step(psi.LongRunAt(bwt, left), left)
		right, rightSymbol = rightLap.step(psi.LongRunAt(bwt, right), right)
		if leftSymbol != rightSymbol || leftSymbol == 0 {
			break
		}
		if times := min(leftLap.repeats(left), rightLap.repeats(right), most/unit-1); times >= leastLaps {
			*rows = [2]uint64{leftLap.after(left, times), rightLap.after(right, times)}
			return unit, unit * (times + 1)
		}
	}
	return 0, 0
}

// slidePair takes two rows that start with long runs of one letter along them, for up to so many symbols, and returns
// how many. Laps would end at each length that some run has, and be sought anew.
func slidePair(bwt *psi.Vector, rows *[2]uint64, most uint64) (passed uint64) {
	symbol := uint16(sort.Search(bwt.Symbols(), func(next int) bool { return bwt.C(uint16(next+1)) > rows[0] }))
	if most < firstLapSearch || symbol == 0 || rows[1] < bwt.C(symbol) || rows[1] >= bwt.C(symbol+1) {
		return 0
	}
	stairs := psi.StairsOf(bwt, symbol)
	left, _ := stairs.Step(rows[0]) // one that is not listed has no length
	right, _ := stairs.Step(rows[1])
	shorter := min(left.Length, right.Length)
	if shorter <= firstLapSearch {
		return 0
	}
	passed = min(shorter-1, most)
	*rows = [2]uint64{stairs.Descend(rows[0], passed), stairs.Descend(rows[1], passed)}
	return passed
}

// A circler is a row of a climb that has stayed long at one level, and so looks for laps.
// Each try may take twice the steps of the one before (Brent, 1980).
type circler struct {
	lap
	tag        uint64 // at the start of the lap
	steps, try uint32
}

// circle goes on with up to lanes rows or addresses of a level, and adds those that reach the next to above.
func (l *Ladder) circle(level int, at, tags []uint64, above *crowd) {
	var (
		all         [lanes]circler
		rungs, room [lanes]uint64
	)
	m := l.roomMap(level)
	for i := range at {
		all[i] = circler{lap: newLap(at[i]), tag: tags[i], try: 1}
	}
	for round := circlingPatience * l.Shape.Ratio; len(at) > 0 && round > 0; round-- {
		m.find(at, rungs[:])
		addresses, kept := at, 0
		if level == 0 {
			addresses = room[:len(at)]
			for i, row := range at {
				addresses[i] = m.target(rungs[i], row)
			}
		}
		for i, key := range at {
			if addresses[i] < l.sizes[level+1] {
				above.add(addresses[i], tags[i])
				continue
			}
			all[kept] = all[i]
			at[kept], tags[kept] = l.circleOn(level, &all[kept], key, tags[i], rungs[i])
			kept++
		}
		at, tags = at[:kept], tags[:kept]
	}
}

// circleOn takes a step from a key in a rung of roomMap, and all further laps if that closes one.
func (l *Ladder) circleOn(level int, c *circler, key, tag, rung uint64) (_, _ uint64) {
	m := l.roomMap(level)
	c.narrow(m.around(rung, key, After))
	if level == 0 {
		key, _ = c.step(psi.RunAt(l.bwt, key), key)
		tag += 1 << slotBits
	} else {
		key, tag = m.target(rung, key), tag+m.height(rung)<<slotBits
	}
	c.steps++
	if times := c.repeats(key); times > 0 {
		key, tag = c.after(key, times), tag+times*(tag-c.tag)
		*c = circler{lap: newLap(key), tag: tag, try: c.steps}
	} else if c.steps == c.try {
		*c = circler{lap: newLap(key), tag: tag, try: 2 * c.try}
	}
	return key, tag
}

// roomMap returns the map whose rungs keep a walk at a level within its band.
func (l *Ladder) roomMap(level int) *rungMap {
	if level == 0 {
		return l.entry
	}
	return l.maps[level]
}
