package ladder

import (
	"slices"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/sys/mem"
)

const (
	// ClimbLen is the most rows that climb together. The last of them to leave a level
	// does not fill the lanes, so this is many times their number.
	ClimbLen = 16 * lanes
	// These are how many times the usual number of steps may be taken at one level. After the first, which few take
	// outside of gaps and tandem repeats, a row looks for laps. After the second it is lost. The third is for ranges.
	plainPatience, circlingPatience, rangePatience = 4, 24, 16
)

// Lost is what SA gives for a row that stays off the higher levels for too long.
const Lost = ^uint64(0)

// Cursor is one goroutine's scratch space for lookups in one ladder. Its zero value is ready.
type Cursor struct {
	here, above, parked crowd
	tracks              []track
	spare               track
}

// CursorMemory is the size of a Cursor.
const CursorMemory = 3*16*ClimbLen + 8*(mostTracks+1)*longestTrack

// crowd is the rows that are at one level. A tag is a distance in symbols
// times 2^16, plus the row's slot in the batch.
type crowd struct {
	at, tags [ClimbLen]uint64
	len      int
}

func (c *crowd) add(at, tag uint64) {
	c.at[c.len], c.tags[c.len] = at, tag
	c.len++
}

const slotBits = 16

func slotOf(tag uint64) uint64     { return tag & (1<<slotBits - 1) }
func distanceOf(tag uint64) uint64 { return tag >> slotBits }

// SA replaces each of up to ClimbLen rows by its text position, or by Lost.
func (l *Ladder) SA(c *Cursor, rows []uint64) {
	here, above := &c.here, &c.above
	here.len = 0
	for i, row := range rows {
		row, passed := c.followTracks(row)
		here.add(row, passed<<slotBits|uint64(i))
		rows[i] = Lost
	}
	for level := range l.Shape.top() {
		above.len = 0
		for round := plainPatience * l.Shape.Ratio; here.len > 0 && round > 0; round-- {
			l.promote(level, here, above)
			for lo := 0; lo < here.len; lo += lanes {
				hi := min(lo+lanes, here.len)
				l.advance(level, here.at[lo:hi], here.tags[lo:hi])
			}
		}
		for lo := 0; lo < here.len; lo += lanes {
			hi := min(lo+lanes, here.len)
			l.circle(level, here.at[lo:hi], here.tags[lo:hi], above)
		}
		here, above = above, here
	}
	l.readTop(here.at[:here.len])
	for i, tag := range here.tags[:here.len] {
		position := here.at[i] - distanceOf(tag)
		if position >= l.n { // a marker is on the top, so no climb passes the end of the text
			l.file.Fail("a position is out of range")
		}
		rows[slotOf(tag)] = position
	}
}

// promote moves up those of a crowd that are on a higher level.
func (l *Ladder) promote(level int, here, above *crowd) {
	var room [lanes]uint64
	size, kept, raised := l.sizes[level+1], uint64(0), uint64(above.len)
	for lo := 0; lo < here.len; lo += lanes {
		at := here.at[lo:min(lo+lanes, here.len)]
		tags := here.tags[lo:][:len(at)]
		for i, address := range l.addresses(level, at, &room)[:len(at)] {
			// Each is written to both crowds, and counted in one.
			above.at[raised%ClimbLen], above.tags[raised%ClimbLen] = address, tags[i]
			here.at[kept%ClimbLen], here.tags[kept%ClimbLen] = at[i], tags[i]
			raised += count(address < size)
			kept += count(address >= size)
		}
	}
	here.len, above.len = int(kept), int(raised)
}

// advance steps up to lanes rows or addresses in place, and adds the heights to their tags.
func (l *Ladder) advance(level int, at, tags []uint64) {
	tags = tags[:len(at)]
	if level == 0 {
		var unused [lanes]uint16
		l.bwt.Psi(at, at, unused[:], unused[:])
		for i := range tags {
			tags[i] += 1 << slotBits
		}
		return
	}
	var rungs [lanes]uint64
	m := l.maps[level]
	m.find(at, rungs[:])
	for i, rung := range rungs[:len(at)] {
		at[i] = m.target(rung, at[i])
		tags[i] += m.height(rung) << slotBits
	}
}

// readTop replaces addresses of the top by their positions.
func (l *Ladder) readTop(addresses []uint64) {
	positions := succinct.Packed{Words: l.positions.Unchecked, Width: l.positionBits()}
	verified := l.file.Verified()
	var words [lanes]uint64
	for batch := range slices.Chunk(addresses, lanes) {
		for i, address := range batch {
			words[i] = address * uint64(positions.Width) / 64
			if !verified {
				l.positions.Words(words[i], succinct.PackedWords(address+1, positions.Width))
			}
		}
		mem.Prefetch(positions.Words, words[:len(batch)])
		for i, address := range batch {
			batch[i] = positions.At(address)
		}
	}
}
