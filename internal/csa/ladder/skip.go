package ladder

import "slices"

// Skip applies Ψ distances[i] times to each of up to ClimbLen rows. A row rises for as long
// as its steps fall short of the distance, and covers the rest on the way down.
func (l *Ladder) Skip(c *Cursor, rows, distances []uint64) {
	here, above, parked := &c.here, &c.above, &c.parked
	here.len, parked.len = 0, 0
	for i, row := range rows {
		here.add(row, distances[i]<<slotBits|uint64(i))
	}
	for level := range l.Shape.top() {
		for above.len = 0; here.len > 0; {
			if level < l.highest() {
				l.promote(level, here, above)
			}
			l.spend(level, here, parked, rows)
		}
		here, above = above, here
	}
	for level := l.highest() - 1; level > 0; level-- {
		waiting := parked.len
		parked.len = 0
		for i, address := range parked.at[:waiting] {
			if address < l.sizes[level] {
				here.add(address, parked.tags[i])
			} else {
				parked.add(address, parked.tags[i])
			}
		}
		for here.len > 0 {
			l.spend(level, here, parked, rows)
		}
	}
	for batch := range slices.Chunk(parked.at[:parked.len], lanes) {
		l.exit(batch)
	}
	for parked.len > 0 {
		l.spend(0, parked, nil, rows)
	}
}

// spend steps a crowd whose tags have the distance that is left. Those whose step is too
// long leave it: for their slots in rows if they are at level 0, and otherwise for parked.
func (l *Ladder) spend(level int, here, parked *crowd, rows []uint64) {
	var s steps
	waiting := here.len
	here.len = 0
	for lo := 0; lo < waiting; lo += lanes {
		at := here.at[lo:min(lo+lanes, waiting)]
		l.step(level, at, &s)
		for i := range at {
			switch tag := here.tags[lo+i]; {
			case s.heights[i] <= distanceOf(tag):
				next, further := s.next[i], uint64(0)
				if mayGlide(at[i], next) {
					next, further = l.glideOn(level, next, distanceOf(tag)-s.heights[i])
				}
				here.add(next, tag-(s.heights[i]+further)<<slotBits)
			case level == 0:
				rows[slotOf(tag)] = at[i]
			default:
				parked.add(at[i], tag)
			}
		}
	}
}
