package extsort

import "github.com/slcp/slcp/internal/sys/mem"

const (
	lineLen   = 16 // records that go to a page together
	lineBatch = 32 // full lines whose cache misses overlap
)

// lines holds a worker's latest records close together. Writing each straight to its
// page would miss the cache and the TLB, one miss after another.
type lines[T Record] struct {
	open   [][lineLen]T // by partition
	counts []uint8

	full    [lineBatch][lineLen]T
	parts   [lineBatch]uint64
	waiting int
}

func newLines[T Record](parts int64) *lines[T] {
	return &lines[T]{open: make([][lineLen]T, parts), counts: make([]uint8, parts)}
}

// Add records keys[i] with values[i]; values is nil if there are no value bits.
func (s *Sorter[T]) Add(worker int, keys, values []uint64) error {
	if s.wide {
		return s.addWide(worker, keys, values)
	}
	l := s.lines[worker]
	open, counts := l.open, l.counts
	shift, valueBits := s.partShift%64, s.valueBits%64 // which spares the shifts their range checks
	mask := lowBits(shift)
	for i, key := range keys {
		record := (key & mask) << valueBits
		if values != nil {
			record |= values[i]
		}
		part := key >> shift
		line, at := &open[part], counts[part]%lineLen
		line[at], counts[part] = T(record), at+1
		if at < lineLen-1 {
			continue
		}
		l.full[l.waiting], l.parts[l.waiting] = *line, part
		l.waiting++
		if l.waiting == lineBatch {
			if err := s.flush(worker); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Sorter[T]) addWide(worker int, keys, values []uint64) error {
	l, size := s.lines[worker], uint8(s.recordLen())
	for i, key := range keys {
		part := key >> s.partShift
		at := l.counts[part] % lineLen
		words := mem.Cast[uint64](l.open[part][at:])
		words[0], words[1] = key&lowBits(s.partShift), 0
		if values != nil {
			words[1] = values[i]
		}
		l.counts[part] = at + size
		if at+size < lineLen {
			continue
		}
		l.full[l.waiting], l.parts[l.waiting] = l.open[part], part
		l.waiting++
		if l.waiting == lineBatch {
			if err := s.flush(worker); err != nil {
				return err
			}
		}
	}
	return nil
}

// flush moves a worker's full lines to their pages.
func (s *Sorter[T]) flush(worker int) error {
	l, parts := s.lines[worker], s.workers[worker]
	var words [lineBatch]uint64
	for i, part := range l.parts[:l.waiting] {
		words[i] = uint64(parts[part].next*s.recordBytes) / 8
	}
	mem.Prefetch(mem.Cast[uint64](s.pool), words[:l.waiting])
	for i, part := range l.parts[:l.waiting] {
		p := &parts[part]
		p.next += copy(s.pool[p.next:], l.full[i][:])
		if p.next == p.end {
			if err := s.retire(worker, p); err != nil {
				return err
			}
		}
	}
	l.waiting = 0
	return nil
}

// flushAll empties all lines. An open page always has room for one more.
func (s *Sorter[T]) flushAll() error {
	for worker, l := range s.lines {
		if err := s.flush(worker); err != nil {
			return err
		}
		for part, count := range l.counts {
			p := &s.workers[worker][part]
			p.next += copy(s.pool[p.next:], l.open[part][:count%lineLen])
		}
		clear(l.counts)
	}
	return nil
}
