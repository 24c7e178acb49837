package ladder

import (
	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/psi"
)

// party is consecutive rows or addresses that have climbed the same way so far.
type party struct {
	at, distance uint64
	slot, len    uint32 // of their positions in the result
}

// cut returns the first so many of a party, and the rest.
func (p party) cut(count uint64) (first, rest party) {
	return party{p.at, p.distance, p.slot, uint32(count)}, party{p.at + count, p.distance, p.slot + uint32(count), p.len - uint32(count)}
}

// RangeCursor is one goroutine's scratch space for SAOfRanges. Its zero value is ready.
type RangeCursor struct {
	here, next, above []party
}

// RangeCursorMemory is what a RangeCursor holds for each row of a call, with room for growth.
const RangeCursorMemory = 3 * 2 * 24

// SAOfRanges sets positions to those of the rows of some ranges, one range after another, or to Lost.
// The rows of a range climb as one party until a rung parts them, so copies of a locus share their steps.
func (l *Ladder) SAOfRanges(c *RangeCursor, ranges []psi.Range, positions []uint64) {
	c.here = c.here[:0]
	slot := uint32(0)
	for _, r := range ranges {
		if r.Len() > 0 {
			c.here = append(c.here, party{at: r.Lo, slot: slot, len: uint32(r.Len())})
		}
		slot += uint32(r.Len())
	}
	for i := range positions[:slot] {
		positions[i] = Lost
	}
	for level := range l.Shape.top() {
		c.above = c.above[:0]
		for round := rangePatience * l.Shape.Ratio; len(c.here) > 0 && round > 0; round-- {
			if level == 0 {
				l.enterParties(c)
				l.stepParties(c)
			} else {
				l.promoteParties(level, c)
				l.jumpParties(level, c)
			}
		}
		c.here, c.above = c.above, c.here
	}
	for _, p := range c.here {
		l.readTopOf(p, positions[p.slot:][:p.len])
	}
}

// takeParties removes up to lanes parties from a list.
func takeParties(list *[]party, room *[lanes]party) []party {
	kept := max(len(*list)-lanes, 0)
	taken := room[:copy(room[:], (*list)[kept:])]
	*list = (*list)[:kept]
	return taken
}

// eachRung empties a list. It passes on the parties cut into the rungs of a map, with the number of each rung.
func eachRung(m *rungMap, list *[]party, use func(p party, rung uint64)) {
	var room [lanes]party
	var keys, rungs [lanes]uint64
	for len(*list) > 0 {
		batch := takeParties(list, &room)
		for i := range batch {
			keys[i] = batch[i].at
		}
		m.find(keys[:len(batch)], rungs[:])
		for i, p := range batch {
			if count := m.rest(rungs[i], p.at); count < uint64(p.len) {
				m.file.Require(count > 0, "a rung is empty")
				var rest party
				p, rest = p.cut(count)
				*list = append(*list, rest)
			}
			use(p, rungs[i])
		}
	}
}

// promote sends up those of a party whose addresses, from the one given on, are below a size. The rest go to next.
func (c *RangeCursor) promote(p party, address, size uint64) {
	if address < size {
		var raised party
		raised, p = p.cut(min(size-address, uint64(p.len)))
		raised.at = address
		c.above = append(c.above, raised)
	}
	if p.len > 0 {
		c.next = append(c.next, p)
	}
}

// enterParties empties here, whose parties are rows, into above and next.
func (l *Ladder) enterParties(c *RangeCursor) {
	c.next = c.next[:0]
	eachRung(l.entry, &c.here, func(p party, rung uint64) { c.promote(p, l.entry.target(rung, p.at), l.sizes[1]) })
}

// promoteParties does the same with addresses.
func (l *Ladder) promoteParties(level int, c *RangeCursor) {
	c.next = c.next[:0]
	for _, p := range c.here {
		c.promote(p, p.at, l.sizes[level+1])
	}
	c.here = c.here[:0]
}

// stepParties takes next to here by Ψ, which tells how many rows before the last go with it.
func (l *Ladder) stepParties(c *RangeCursor) {
	var room [lanes]party
	var rows [lanes]uint64
	var unused, before [lanes]uint16
	for len(c.next) > 0 {
		batch := takeParties(&c.next, &room)
		for i, p := range batch {
			rows[i] = p.at + uint64(p.len) - 1
		}
		l.bwt.Psi(rows[:len(batch)], rows[:], unused[:], before[:])
		for i, p := range batch {
			if together := uint32(before[i]) + 1; together < p.len {
				var rest party
				rest, p = p.cut(uint64(p.len - together))
				c.next = append(c.next, rest)
			}
			c.here = append(c.here, party{rows[i] + 1 - uint64(p.len), p.distance + 1, p.slot, p.len})
		}
	}
}

// jumpParties takes next to here by the rungs of a level.
func (l *Ladder) jumpParties(level int, c *RangeCursor) {
	m := l.maps[level]
	eachRung(m, &c.next, func(p party, rung uint64) {
		c.here = append(c.here, party{m.target(rung, p.at), p.distance + m.height(rung), p.slot, p.len})
	})
}

// readTopOf sets the positions of a party that has reached the top.
func (l *Ladder) readTopOf(p party, positions []uint64) {
	top := succinct.Packed{Words: l.positions.Unchecked, Width: l.positionBits()}
	l.positions.Words(p.at*uint64(top.Width)/64, succinct.PackedWords(p.at+uint64(p.len), top.Width))
	for i := range positions {
		if positions[i] = top.At(p.at+uint64(i)) - p.distance; positions[i] >= l.n {
			l.file.Fail("a position is out of range")
		}
	}
}
