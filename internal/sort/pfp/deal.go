package pfp

import (
	"context"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/weight"
)

// dealSize is how many nodes a dealer finds before it writes them.
const dealSize = 256

// A dealer writes its share of the nodes of a batch to their buckets.
type dealer struct {
	sorter *sorter
	first  int      // bucket
	next   []uint64 // for each from there on, the word of the arena where the dealer's next node goes
	nodes  [dealSize + maxNodes]item
	ahead  [dealSize + maxNodes]uint64
}

// deal does the share of one dealer. The nodes of each bucket from first on start at a word of the arena.
func (s *sorter) deal(ctx context.Context, index, first int, starts []int) error {
	d := &dealer{sorter: s, first: first, next: make([]uint64, len(starts))}
	work := 0
	for i, start := range starts {
		for _, share := range s.shares[:index] {
			start += nodeWords * share[first+i]
		}
		d.next[i] = uint64(start)
		work += s.buckets[first+i].work()
	}
	keys := keyRange{s.buckets[first].first, s.buckets[first+len(starts)-1].last - s.buckets[first].first}
	edges, listed := s.forest.edges.items, s.forest.listed.items
	err := s.eachShare(ctx, index, len(edges), func(lo, hi int) {
		d.dealEdges(edges[lo:hi], keys)
		s.level.did(weight.DealStep, (hi-lo)*work, len(edges)*s.work)
	})
	if err != nil {
		return err
	}
	return s.eachShare(ctx, index, len(listed), func(lo, hi int) { d.dealListed(lo, hi, keys) })
}

func (d *dealer) dealEdges(edges []edge, keys keyRange) {
	p := picker{text: d.sorter.forest.text.packed(), long: d.sorter.forest.long, keys: keys}
	for len(edges) > 0 {
		count, taken := p.pick(edges)
		for i, node := range p.found[:count] {
			d.nodes[i] = item{nodeKey(p.text, node.position()), node}
		}
		d.write(count)
		edges = edges[taken:]
	}
}

func (d *dealer) dealListed(lo, hi int, keys keyRange) {
	f, count := d.sorter.forest, 0
	text := f.text.packed()
	for i := lo; i < hi; i++ {
		position := f.listed.items[i].position()
		d.nodes[count] = indexed(nodeKey(text, position), i)
		count += oneIf(keys.holds(d.nodes[count].key)) & oneIf(position >= f.long)
		if count == dealSize || i == hi-1 {
			d.write(count)
			count = 0
		}
	}
}

// write moves so many nodes to their buckets.
func (d *dealer) write(count int) {
	const lineWords = 8
	s := d.sorter
	arena, bucketOf, shift := s.arena.items, s.bucketOf.items, s.shift%64
	for i, node := range d.nodes[:count] {
		next := &d.next[int(bucketOf[node.key>>shift])-d.first]
		arena[*next], arena[*next+1] = node.key, uint64(node.site)
		d.ahead[i] = *next + lineWords
		*next += nodeWords
	}
	mem.Prefetch(arena, d.ahead[:count])
}
