package pfp

import (
	"slices"

	"github.com/slcp/slcp/internal/sys/mem"
)

// A bucketSorter is one worker's state while it turns a bucket into runs.
type bucketSorter struct {
	sorter  *sorter
	part    int // the most nodes that the radix takes
	radix   tagSorter
	untier  untier
	out     writer
	anchors []uint64 // takes their rows
	ahead   [writeSize]uint64
}

func newBucketSorter(s *sorter, part int) (*bucketSorter, error) {
	text := s.forest.text.packed()
	r, err := newTagSorter(s.level.books, part)
	return &bucketSorter{sorter: s, part: part, radix: r, untier: untier{text: text, indexed: s.forest.listed.items, letterBits: text.width}}, err
}

// sort returns the BWT of a bucket, which it writes over the room that has its nodes.
func (s *bucketSorter) sort(b *bucket, room, anchors []uint64) []run {
	s.out, s.anchors = newWriter(mem.Cast[run](room), b.row), anchors
	s.sortParts(mem.Cast[item](room[b.runWords():]), s.sorter.longIn(b))
	return s.out.end()
}

// sortParts splits the short nodes by key until the radix takes them, and writes them with the long ones.
func (s *bucketSorter) sortParts(short, long []item) {
	letterBits := s.untier.letterBits
	for len(short) > s.part {
		pivot := medianKey(short) >> letterBits << letterBits
		below := partition(short, pivot)
		allTie := below == 0
		if allTie {
			pivot += 1 << letterBits
			if pivot == 0 { // every key is the largest
				s.merge(short, long, letterBits)
				return
			}
			below = partition(short, pivot)
		}
		longBelow := gallop(len(long), func(i int) bool { return long[i].key < pivot })
		if allTie {
			s.merge(short[:below], long[:longBelow], letterBits)
		} else {
			s.sortParts(short[:below], long[:longBelow])
		}
		short, long = short[below:], long[longBelow:]
	}
	short, open := s.radix.sort(short, letterBits)
	s.merge(short, long, open)
}

// merge writes the long nodes, which are in order, among short ones that are but for the open low bits of their keys.
func (s *bucketSorter) merge(short, long []item, open uint) {
	type meeting struct{ lo, hi, long int } // short nodes that tie with so many long ones
	var room [256]meeting
	u := &s.untier
	for len(long) > 0 {
		// The ties of a batch of meetings wait for memory together.
		meetings, done, longDone := room[:0], 0, 0
		for len(meetings) < len(room) && longDone < len(long) {
			rest, longRest := short[done:], long[longDone:]
			key := longRest[0].key >> open
			lo := gallop(len(rest), func(i int) bool { return rest[i].key>>open < key })
			hi := lo + gallop(len(rest)-lo, func(i int) bool { return rest[lo+i].key>>open == key })
			count := len(longRest)
			if lo < len(rest) {
				next := rest[lo].key >> open
				count = gallop(count, func(i int) bool { return longRest[i].key>>open < next || longRest[i].key>>open == key })
			}
			u.findTies(rest[:lo], open, 0, false)
			u.findTies(rest[lo:hi], open, 0, true)
			meetings = append(meetings, meeting{done + lo, done + hi, count})
			done, longDone = done+hi, longDone+count
		}
		u.untie(0)
		written := 0
		for _, m := range meetings {
			s.write(short[written:m.lo])
			s.interleave(short[m.lo:m.hi], long[:m.long])
			written, long = m.hi, long[m.long:]
		}
		short = short[done:]
	}
	u.finish(short, open)
	s.write(short)
}

// interleave writes two lists of nodes that are each in order.
func (s *bucketSorter) interleave(a, b []item) {
	for len(a) > 0 && len(b) > 0 {
		count := gallop(len(a), func(i int) bool { return s.untier.compare(a[i], b[0]) < 0 })
		s.write(a[:count])
		a, b = b, a[count:]
	}
	s.write(a)
	s.write(b)
}

// writeSize is how many nodes have their lists prefetched at once.
const writeSize = 512

// write adds the rows of sorted nodes to the BWT.
func (s *bucketSorter) write(nodes []item) {
	letters := uint64(1)<<s.untier.letterBits - 1
	for some := range slices.Chunk(nodes, writeSize) {
		if len(some) > 4 {
			s.prefetchLists(some)
		}
		for some = s.out.addPlain(some, letters); len(some) > 0; some = s.out.addPlain(some[1:], letters) {
			s.writeListed(some[0].index())
		}
	}
}

func (s *bucketSorter) writeListed(index int) {
	l := s.sorter.forest.list(index)
	for range l.anchors {
		anchor, rank := l.nextAnchor()
		s.anchors[anchor] = uint64(s.out.row) + rank
	}
	for range l.runs {
		r := l.nextRun()
		s.out.add(r.symbol, r.length)
	}
}

func (s *bucketSorter) prefetchLists(nodes []item) {
	f, ahead, count := s.sorter.forest, &s.ahead, 0
	for _, n := range nodes {
		ahead[count%writeSize] = uint64(n.index())
		count += oneIf(n.site.detail() == 0)
	}
	mem.Prefetch(mem.Cast[uint64](f.starts.items), ahead[:count])
	for i, index := range ahead[:count] {
		ahead[i] = uint64(f.starts.items[index] / 8)
	}
	mem.Prefetch(mem.Cast[uint64](f.lists.items), ahead[:count])
}
