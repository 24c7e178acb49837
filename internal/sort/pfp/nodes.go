package pfp

import (
	"errors"
	"math"
	"math/bits"

	"github.com/slcp/slcp/internal/sys/mem"
)

// A node is one of an edge's, as it is sorted.
type node struct {
	key    uint64
	edge   uint32
	offset uint8
	// A plain node is one run of a letter and holds no anchor. It is written without a
	// look at its edge, and its order among others with the same letter does not matter.
	letter uint8
	count  uint16 // 0 unless it is plain
}

// plainCount returns the count of an edge's nodes after the first.
func plainCount[C code](e *edge) uint16 {
	if codeBytes[C]() > 1 || e.count > uint64(min(math.MaxUint16, maxRun)) {
		return 0
	}
	return uint16(e.count)
}

// firstNode returns the first node of an edge.
func firstNode[C code](key uint64, index int, e *edge) node {
	n := node{key: key, edge: uint32(index), letter: uint8(e.before - 1)}
	if !e.before.isList() && e.before != marker && !e.place.anchored() {
		n.count = plainCount[C](e)
	}
	return n
}

// node returns any node of an edge.
func (f *forest[C]) node(index, offset int) node {
	e := &f.edges.items[index]
	key := keyOf(f.packing, f.suffix(e.place, offset))
	if offset == 0 {
		return firstNode[C](key, index, e)
	}
	return node{key, uint32(index), uint8(offset), uint8(f.text.items[e.place.position()+offset-1]), plainCount[C](e)}
}

// nodesIn writes the nodes of an edge whose keys are in [lo, hi] to found, and counts them.
func (f *forest[C]) nodesIn(found []node, index int, e *edge, lo, hi uint64) (count int) {
	text, packing, last := f.suffix(e.place, 0), f.packing, e.place.nodes()-1
	key, plain := keyOf(packing, text[last:]), plainCount[C](e)
	for offset := last; offset > 0; offset-- {
		c := text[offset-1]
		found[count] = node{key, uint32(index), uint8(offset), uint8(c), plain}
		count += oneIf(key-lo <= hi-lo)
		key = packing.prepend(key, uint64(c))
	}
	found[count] = firstNode[C](key, index, e)
	return count + oneIf(key-lo <= hi-lo)
}

// A bucketSorter is one worker's state while it sorts a bucket. Each round sorts on
// one key, and the nodes that tie wait until there are enough to fetch their next keys together.
type bucketSorter[C code] struct {
	*sorter[C]
	scratch *array[node]
	counts  *array[int]
	spare   []node  // scratch that is large enough for the bucket
	ahead   []node  // the bucket's long nodes, from the keys in hand on
	ties    [][]tie // by round
	out     writer
}

// A tie is nodes with equal keys.
type tie struct {
	nodes []node
	key   uint64
	exact bool // a long node may come between them, so even plain ones must be in order
}

const (
	tieBatch  = 64 // ties that are fetched together
	fewNodes  = 20 // are sorted by insertion
	fetchSize = 64 // nodes that are prefetched at once
)

// digitBits returns the most bits of a key that one pass sorts on.
func (s *sorter[C]) digitBits() int { return min(bits.Len(uint(s.runs/64))+3, 12) }

func newBucketSorter[C code](s *sorter[C]) (*bucketSorter[C], error) {
	b := &bucketSorter[C]{sorter: s, scratch: newArray[node](s.books), counts: newArray[int](s.books)}
	b.ties = make([][]tie, s.longest/s.whole+2)
	return b, errors.Join(b.scratch.resize(s.scratchNodes()), b.counts.resize(1<<s.digitBits()))
}

// sort returns the BWT of a bucket, which it writes to room.
func (s *bucketSorter[C]) sort(b *bucket, nodes []node, room []uint64) []run {
	long := s.longIn(b)
	s.ahead, s.spare = long, s.scratch.items
	if len(nodes) > len(s.spare) {
		s.spare = mem.Cast[node](room)
	}
	if len(nodes) > 1 {
		s.refine(nodes, 0, false)
		s.untie(0)
	}
	s.out = writer{runs: mem.Cast[run](room)[:0], row: uint64(b.row)}
	s.merge(nodes, long)
	return s.out.end()
}

// refine sorts two or more nodes by their keys, as far as their order matters.
func (s *bucketSorter[C]) refine(nodes []node, round int, exact bool) {
	first := nodes[0]
	differ, letters, least := uint64(0), uint8(0), first.count
	for _, n := range nodes[1:] {
		differ, letters, least = differ|(n.key^first.key), letters|(n.letter^first.letter), min(least, n.count)
	}
	open := uint(bits.Len64(differ)) // the low bits that are not all alike
	if round == 0 {
		exact = s.hasLong(first.key, open)
	}
	if letters == 0 && least > 0 && !exact {
		return
	}
	if differ == 0 {
		s.ties[round] = append(s.ties[round], tie{nodes, first.key, exact})
		if len(s.ties[round]) == tieBatch {
			s.untie(round)
		}
		return
	}
	shift := uint(0)
	if len(nodes) <= fewNodes {
		insertionSort(nodes)
	} else {
		digit := min(open, uint(bits.Len(uint(len(nodes))))+2, uint(bits.Len(uint(len(s.counts.items)))-1))
		shift = open - digit
		radixPass(nodes, s.spare, s.counts.items[:1<<digit], shift)
	}
	for lo, hi := 0, 1; hi <= len(nodes); hi++ {
		if hi < len(nodes) && (nodes[hi].key^nodes[lo].key)>>(shift%64) == 0 {
			continue
		}
		if hi-lo > 1 {
			s.refine(nodes[lo:hi], round, exact)
		}
		lo = hi
	}
}

// hasLong reports whether the key of a long node is this one but for some low bits.
// It is asked in rising order.
func (s *bucketSorter[C]) hasLong(key uint64, open uint) bool {
	for len(s.ahead) > 0 && s.ahead[0].key>>open < key>>open {
		s.ahead = s.ahead[1:]
	}
	return len(s.ahead) > 0 && s.ahead[0].key>>open == key>>open
}

func insertionSort(nodes []node) {
	for i := 1; i < len(nodes); i++ {
		moved, at := nodes[i], i
		for ; at > 0 && nodes[at-1].key > moved.key; at-- {
			nodes[at] = nodes[at-1]
		}
		nodes[at] = moved
	}
}

// radixPass sorts nodes by the digit of their keys at shift. It has a count for each value.
func radixPass(nodes, spare []node, counts []int, shift uint) {
	clear(counts)
	mask := uint64(len(counts) - 1)
	for i := range nodes {
		counts[nodes[i].key>>(shift%64)&mask]++
	}
	start := 0
	for digit, count := range counts {
		counts[digit], start = start, start+count
	}
	for _, n := range nodes {
		next := &counts[n.key>>(shift%64)&mask]
		spare[*next] = n
		*next++
	}
	copy(nodes, spare)
}

// untie sorts the waiting ties of a round by their next keys, and puts their own keys back.
func (s *bucketSorter[C]) untie(round int) {
	ties := s.ties[round]
	if len(ties) == 0 {
		return
	}
	var waiting [fetchSize]*node
	count, depth := 0, (round+1)*s.whole
	for _, t := range ties {
		for i := range t.nodes {
			waiting[count] = &t.nodes[i]
			count++
			if count == len(waiting) {
				s.fetchKeys(waiting[:], depth)
				count = 0
			}
		}
	}
	s.fetchKeys(waiting[:count], depth)
	for _, t := range ties {
		s.refine(t.nodes, round+1, t.exact)
	}
	s.untie(round + 1)
	for _, t := range ties {
		for i := range t.nodes {
			t.nodes[i].key = t.key
		}
	}
	s.ties[round] = ties[:0]
}

// edgeWords is the size of an edge.
const edgeWords = 3

// fetchKeys gives nodes the keys that start so many codes in.
func (s *bucketSorter[C]) fetchKeys(nodes []*node, depth int) {
	var ahead [fetchSize]uint64
	edges := s.edges.items
	for i, n := range nodes {
		ahead[i] = uint64(n.edge) * edgeWords
	}
	mem.Prefetch(mem.Cast[uint64](edges), ahead[:len(nodes)])
	for i, n := range nodes {
		ahead[i] = uint64((edges[n.edge].place.position()+int(n.offset)+depth)*codeBytes[C]()) / 8
	}
	mem.Prefetch(mem.Cast[uint64](s.text.items), ahead[:len(nodes)])
	for _, n := range nodes {
		n.key = keyOf(s.packing, s.suffix(edges[n.edge].place, int(n.offset)+depth))
	}
}
