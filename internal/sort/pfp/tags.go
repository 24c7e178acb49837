package pfp

import (
	"errors"
	"math/bits"

	"github.com/slcp/slcp/internal/codec/radix"
)

const (
	indexBits = 16
	// radixBytes is the room for each node: two tags, and its copy.
	radixBytes = 32
)

// A tagSorter sorts nodes by the top bits in which their keys differ. It moves only tags, which are those bits above
// the index of a node. Twelve bases beyond those that a bucket has in common leave few ties but those of repeats.
type tagSorter struct {
	tags   [2]*array[uint64]
	sorted *array[item]
	tables *array[radix.Tables]
}

// radixMemory is that of a tagSorter for so many nodes.
func radixMemory(nodes int) int64 {
	if nodes < radixFrom {
		return 1
	}
	return int64(radixBytes*nodes + radix.TablesBytes)
}

func newTagSorter(books *owner, nodes int) (tagSorter, error) {
	r := tagSorter{[2]*array[uint64]{newArray[uint64](books), newArray[uint64](books)}, newArray[item](books), newArray[radix.Tables](books)}
	if nodes < radixFrom {
		return r, nil
	}
	return r, errors.Join(r.tags[0].resize(nodes), r.tags[1].resize(nodes), r.sorted.resize(nodes), r.tables.resize(1))
}

func (r *tagSorter) free() {
	r.tags[0].free()
	r.tags[1].free()
	r.sorted.free()
	r.tables.free()
}

// sort returns the nodes in order, but for the open low bits of their keys. Those are at least so many.
func (r *tagSorter) sort(nodes []item, leastOpen uint) (sorted []item, open uint) {
	if len(nodes) < radixFrom {
		sortByKey(nodes)
		return nodes, leastOpen
	}
	var differ uint64
	for _, n := range nodes {
		differ |= n.key ^ nodes[0].key
	}
	open = uint(max(bits.Len64(differ)-radix.KeyBits, int(leastOpen)))
	from, to := r.tags[0].items[:len(nodes)], r.tags[1].items[:len(nodes)]
	for i, n := range nodes {
		from[i] = n.key>>(open%64)<<indexBits | uint64(i)
	}
	r.tables.items[0].Sort(to, from, indexBits)
	sorted = r.sorted.items[:len(nodes)]
	for i, tag := range to {
		sorted[i] = nodes[uint16(tag)]
	}
	return sorted, open
}
