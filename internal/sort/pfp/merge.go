package pfp

import (
	"cmp"
	"math"
	"slices"
)

// writeGroup writes the group that starts at row and returns its size. It finds the rows
// of the group's anchors if that row is in the window.
func (wr *writer) writeGroup(position, row int) int {
	g := wr.groupAt(position)
	size := wr.occurrences(g.lo, g.hi)
	if row+size <= wr.lo {
		return size
	}
	if wr.entries[g.lo].anchored && row >= wr.lo {
		wr.findAnchors(g, position, row)
	}
	if g.hi == g.lo+1 && position == wr.text.Start(g.lo) {
		from := max(wr.lo-row, 0)
		for i, occurrence := range wr.list(g.lo)[from:min(size, wr.hi-row)] {
			wr.set(row+from+i, wr.codeBefore(occurrence))
		}
		return size
	}
	wr.merge(g, wr.commonest(g), 0, math.MaxUint32+1, row)
	return size
}

// commonest returns the entries of g with the code before it that has the most occurrences.
func (s *sorter) commonest(g group) (best group) {
	lo := g.lo
	if s.text.Start(lo+1)-1-s.text.Start(lo) == g.length {
		lo++ // a whole phrase has no one code before it
	}
	for hi := lo + 1; hi <= g.hi; hi++ {
		if s.entries[hi].shared <= g.length {
			if s.occurrences(lo, hi) > s.occurrences(best.lo, best.hi) {
				best = group{lo, hi, g.length}
			}
			lo = hi
		}
	}
	return best
}

// between returns the occurrences of an entry in [from, to).
func (s *sorter) between(entry int, from, to uint64) []uint32 {
	list := s.list(entry)
	if to <= math.MaxUint32 {
		list = list[:countBelow(list, uint32(to))]
	}
	if from > 0 {
		list = list[countBelow(list, uint32(from)):]
	}
	return list
}

// merge writes the occurrences of g in [from, to), which start at row, and returns how
// many they are. Those of common are one run, into which the few others are put.
func (wr *writer) merge(g, common group, from, to uint64, row int) (size int) {
	others := 0
	for entry := g.lo; entry < g.hi; entry++ {
		count := len(wr.between(entry, from, to))
		if size += count; entry < common.lo || entry >= common.hi {
			others += count
		}
	}
	if row+size <= wr.lo || size == 0 {
		return size
	}
	if others > len(wr.few) {
		middle := (from + min(to, 2*uint64(wr.parsed))) / 2
		if left := wr.merge(g, common, from, middle, row); row+left < wr.hi {
			wr.merge(g, common, middle, to, row+left)
		}
		return size
	}
	wr.fill(row, row+size, wr.text.CodeBefore(wr.text.Start(common.lo+1)-1-g.length))
	if others == 0 {
		return size
	}

	few := wr.gather(wr.few[:0], group{g.lo, common.lo, g.length}, from, to)
	few = wr.gather(few, group{common.hi, g.hi, g.length}, from, to)
	slices.Sort(few)
	for i, rank := range wr.rank(few, common, from, to) {
		wr.set(row+i+int(rank), few[i]%(2*marker))
	}
	return size
}

// gather appends the occurrences of g in [from, to), each with the code before it.
func (s *sorter) gather(few []uint64, g group, from, to uint64) []uint64 {
	for entry := g.lo; entry < g.hi; entry++ {
		position := s.text.Start(entry+1) - 1 - g.length
		whole, code := position == s.text.Start(entry), uint64(s.text.CodeBefore(position))
		for _, occurrence := range s.between(entry, from, to) {
			if whole {
				code = s.codeBefore(occurrence)
			}
			few = append(few, uint64(occurrence)*(2*marker)+code)
		}
	}
	return few
}

// rank counts the occurrences of g in [from, to) that are below each of the sorted few.
func (wr *writer) rank(few []uint64, g group, from, to uint64) []uint32 {
	steps := wr.ranks[:len(few)+1]
	clear(steps)
	for entry := g.lo; entry < g.hi; entry++ {
		list := wr.between(entry, from, to)
		if len(list) < len(few) {
			for _, occurrence := range list {
				steps[countBelow(few, (uint64(occurrence)+1)*(2*marker))]++
			}
			continue
		}
		for i, f := range few {
			below := countBelow(list, uint32(f/(2*marker)))
			steps[i], list = steps[i]+uint32(below), list[below:]
		}
	}
	for i := 1; i < len(few); i++ {
		steps[i] += steps[i-1]
	}
	return steps[:len(few)]
}

// countBelow is a binary search with no branch to mispredict.
func countBelow[T uint32 | uint64](sorted []T, value T) (count int) {
	for size := len(sorted); size > 0; size /= 2 {
		count += (size + 1) / 2 & int((int64(sorted[count+(size-1)/2])-int64(value))>>63)
	}
	return count
}

func (wr *writer) findAnchors(g group, position, row int) {
	first, _ := slices.BinarySearchFunc(wr.marks, position, func(m mark, p int) int { return cmp.Compare(m.position, p) })
	for marks := wr.marks[first:]; len(marks) > 0 && marks[0].position == position; {
		few := wr.few[:0]
		for _, m := range marks {
			if m.position != position || len(few) == len(wr.few) {
				break
			}
			few = append(few, uint64(m.at)*(2*marker))
		}
		for i, rank := range wr.rank(few, g, 0, math.MaxUint32+1) {
			wr.rows[marks[i].anchor] = uint64(row) + uint64(rank)
		}
		marks = marks[len(few):]
	}
}
