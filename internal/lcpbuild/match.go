package lcpbuild

import (
	"math/bits"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/mem"
)

// tag ties a left match to the scan. Cells are those of the walker's block.
type tag struct {
	cell    uint16 // the scan's position beside the match
	since   uint16 // the first cell at which the match may have had fewer than k symbols left
	minimal uint32
}

// matches is left matches that the scan is following: their rows, and their tags.
type matches struct {
	rows []uint64
	tags []tag
}

func (m *matches) add(row uint64, t tag) { m.rows, m.tags = append(m.rows, row), append(m.tags, t) }

func (m *matches) resize(n int) {
	if n > cap(m.rows) || n > cap(m.tags) {
		m.rows, m.tags = append(make([]uint64, 0, 2*n), m.rows...), append(make([]tag, 0, 2*n), m.tags...)
	}
	m.rows, m.tags = m.rows[:n], m.tags[:n]
}

// matcher is a scanner's state for following left matches through the walker's blocks.
//
// A match keeps its distance from the scan for free while both are in one Ψ run. Where that ends, its row is
// compared with the floor of the scan's position. If it is not below, it takes a step of Ψ and goes on. If it is,
// the first position at which it was below has exactly k-1 symbols of the match left, so those need no steps.
type matcher struct {
	depth   uint64             // the table's k
	words   []uint64           // by cell, the k-mer that starts there
	rolling [walk.Lanes]uint64 // that of each lane's last cell

	live     matches
	carried  matches // to the next block
	overshot matches // below their floors, perhaps since an earlier cell
	indexes  []uint64
	unused   []uint16
}

func newMatcher(table *kmerTable) matcher {
	return matcher{depth: uint64(table.k), words: make([]uint64, blockSteps*walk.Stride)}
}

// match finds the minimal positions in the walker's block, and follows their left matches
// and the earlier ones to the end of it. All matches take their next step together.
func (s *scanner) match() {
	steps := s.walker.To - s.walker.From - (s.depth - 1)
	s.findKmers()
	s.closeLanes(steps)
	s.start(steps)
	s.checkNew()
	s.psi(s.live.rows)
	s.live.rows, s.live.tags = append(s.live.rows, s.carried.rows...), append(s.live.tags, s.carried.tags...)
	s.carried.resize(0)
	for len(s.live.rows) > 0 {
		s.skip(uint(steps) * walk.Stride)
		s.check()
		s.psi(s.live.rows)
	}
	for len(s.overshot.rows) > 0 {
		s.backUp()
	}
}

// psi steps rows in place.
func (s *scanner) psi(rows []uint64) {
	if len(s.unused) < len(rows) {
		s.unused = make([]uint16, 2*len(rows))
	}
	s.stepper.Psi(rows, rows, s.unused, s.unused)
}

func (s *scanner) findKmers() {
	w, ahead, last := s.walker, int(s.depth-1), &s.rolling
	step := ahead
	if w.From == 0 {
		step = 0
	}
	for ; step < int(w.To-w.From); step++ {
		words := (*[walk.Lanes]uint64)(s.words[max(step-ahead, 0)*walk.Stride:])
		s.kmers.roll(words, last, (*[walk.Lanes]uint16)(w.Symbols[step*walk.Stride:]))
		last = words
	}
	s.rolling = *last
}

// closeLanes makes the position after a lane's last stop its left matches, and gives it no floor.
func (s *scanner) closeLanes(steps uint64) {
	w := s.walker
	for i := range w.Lanes {
		if step := w.Lanes[i].Len - s.depth - w.From; step < steps {
			cell := int(step)*walk.Stride + i
			s.words[cell], w.Before[cell] = outside, 0
		}
	}
}

// start notes the block's minimal positions, and makes their left matches the live ones.
func (s *scanner) start(steps uint64) {
	w, count := s.walker, 0
	s.live.resize(int(steps) * walk.Lanes)
	rows, tags, active := s.live.rows, s.live.tags, len(w.Lanes)
	for step := w.From; step < w.From+steps; step++ {
		for active > 0 && step >= w.Lanes[active-1].Len-s.depth {
			active--
		}
		cells := int(step-w.From) * walk.Stride
		for first := 0; first < active; first += 64 {
			zeros := zeroQuarters((*[16]uint64)(mem.Cast[uint64](w.Before[cells+first:][:64])))
			for ; zeros != 0; zeros = dropLowest(zeros) {
				bit := uint(bits.TrailingZeros64(zeros))
				lane := first + int(4*(bit%16)+bit/16)
				if lane >= active {
					continue
				}
				row, next := w.Rows[cells+lane], &s.next[w.Lanes[lane].ID]
				s.minima[*next].at = rowAndStep(row, step)
				rows[count], tags[count] = row-1, tag{cell: uint16(cells + lane), minimal: *next}
				count++
				*next++
			}
		}
	}
	s.live.resize(count)
}

// floorsOf returns where the floors at the cells of some matches are, and prefetches them.
func (s *scanner) floorsOf(tags []tag) []uint64 {
	if len(s.indexes) < len(tags) {
		s.indexes = make([]uint64, 2*len(tags))
	}
	indexes, words, table := s.indexes[:len(tags)], s.words, s.kmers
	for i, t := range tags {
		indexes[i] = table.index(words[t.cell])
	}
	mem.Prefetch(mem.Cast[uint64](table.floors), indexes)
	return indexes
}

// checkNew ends the new matches that are below their floors, which tell their values. The others move on by a cell.
func (s *scanner) checkNew() {
	rows, tags, minima, floors := s.live.rows, s.live.tags, s.minima, s.kmers.floors
	count, from := 0, s.walker.From
	for i, index := range s.floorsOf(tags) {
		row, t, floor := rows[i], tags[i], floors[index]
		if floor == noFloor {
			s.pair(row, t)
			continue
		}
		minima[t.minimal].end = from + uint64(t.cell/walk.Stride) + floor.lcp()
		t.cell += walk.Stride
		rows[count], tags[count] = row, t
		count += 1 - floor.oneIfAbove(row)
	}
	s.live.resize(count)
}

// skip moves the live matches on for as long as they are in the scan's own Ψ run, but not past the
// block's last step. It carries those that are past it already.
func (s *scanner) skip(limit uint) {
	rows, tags, own := s.live.rows, s.live.tags, s.walker.Rows
	count, before := 0, s.walker.Before[:limit-walk.Stride]
	tags = tags[:len(rows)]
	for i, row := range rows {
		t := tags[i]
		cell := uint(t.cell)
		if cell >= limit {
			t.cell -= uint16(limit)
			s.carried.add(row, t)
			continue
		}
		distance := own[cell] - row
		for cell < uint(len(before)) && distance <= uint64(before[cell]) {
			cell += walk.Stride
		}
		rows[count], tags[count] = own[cell]-distance, tag{uint16(cell), t.cell, t.minimal}
		count++
	}
	s.live.resize(count)
}

// check ends the live matches that are below their floors, or leaves that to backUp. The others move on by a cell.
func (s *scanner) check() {
	rows, tags, minima, floors := s.live.rows, s.live.tags, s.minima, s.kmers.floors
	count, overshot, firstEnd := 0, len(s.overshot.rows), s.walker.From+s.depth-1
	s.overshot.resize(overshot + len(rows))
	overshotRows, overshotTags := s.overshot.rows, s.overshot.tags
	for i, index := range s.floorsOf(tags) {
		row, t, floor := rows[i], tags[i], floors[index]
		if floor == noFloor {
			s.pair(row, t)
			continue
		}
		// Each match is written to both lists and kept in one at most, which spares the branches.
		below := floor.oneIfAbove(row)
		minima[t.minimal].end = firstEnd + uint64(t.cell/walk.Stride)
		overshotRows[overshot], overshotTags[overshot] = row, t
		overshot += below & t.oneIfSkipped()
		t.cell += walk.Stride
		rows[count], tags[count] = row, t
		count += 1 - below
	}
	s.live.resize(count)
	s.overshot.resize(overshot)
}

// backUp takes the overshot matches a cell back. Those that are below the floor there too end earlier.
func (s *scanner) backUp() {
	rows, tags, minima, floors, own := s.overshot.rows, s.overshot.tags, s.minima, s.kmers.floors, s.walker.Rows
	for i := range tags {
		cell := tags[i].cell
		rows[i] += own[cell-walk.Stride] - own[cell]
		tags[i].cell = cell - walk.Stride
	}
	count := 0
	for i, index := range s.floorsOf(tags) {
		row, t, floor := rows[i], tags[i], floors[index]
		if floor == noFloor {
			s.pair(row, t)
			continue
		}
		below := floor.oneIfAbove(row)
		minima[t.minimal].end -= uint64(below)
		rows[count], tags[count] = row, t
		count += below & t.oneIfSkipped()
	}
	s.overshot.resize(count)
}

// oneIfSkipped tells without a branch whether there are unchecked cells before the match's own.
func (t tag) oneIfSkipped() int { return int((uint32(t.since) - uint32(t.cell)) >> 31) }

// zeroQuarters has bit 16*q+i set if the 16-bit quarter q of word i is zero.
func zeroQuarters(words *[16]uint64) (zeros uint64) {
	const low = 0x7fff7fff7fff7fff
	for _, word := range words {
		zeros = zeros>>1 | ^(word&low + low | word | low)
	}
	return zeros
}

// dropLowest clears the lowest one of a word.
func dropLowest(word uint64) uint64 { return word & (word - 1) }
