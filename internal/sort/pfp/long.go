package pfp

import (
	"context"
	"errors"
	"slices"
	"sort"

	"github.com/slcp/slcp/internal/sort/sais"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// A longPhrase says where a long phrase is in the dictionary, and among the long ones end to end.
type longPhrase struct{ start, copy int }

// A longOrder is the suffix array of the long phrases, in one of two widths. Each is followed by a marker.
type longOrder struct {
	phrases *array[longPhrase]
	narrow  *array[int32]
	wide    *array[int64]
}

// orderLong sorts the suffixes of the long phrases, on one thread, unless that has been done.
func (l *level[C]) orderLong(ctx context.Context) (err error) {
	if l.longs.phrases != nil {
		return nil
	}
	l.longs.phrases = newArray[longPhrase](l.books)
	switch {
	case l.size.long >= wideFrom:
		l.longs.wide, err = longSuffixes[int64](ctx, l)
	case l.size.long > 0:
		l.longs.narrow, err = longSuffixes[int32](ctx, l)
	}
	return err
}

// sortLong returns the nodes of the long edges in order.
func (f *forest[C]) sortLong(ctx context.Context) (*array[node], error) {
	if err := f.orderLong(ctx); err != nil {
		return nil, err
	}
	switch {
	case f.longs.wide != nil:
		return longNodes(ctx, f, f.longs.wide)
	case f.longs.narrow != nil:
		return longNodes(ctx, f, f.longs.narrow)
	}
	return newArray[node](f.books), nil
}

// longNodes frees the order of the long phrases.
func longNodes[I sais.Index, C code](ctx context.Context, f *forest[C], sa *array[I]) (*array[node], error) {
	phrases := f.longs.phrases
	defer phrases.free()
	defer sa.free()

	// For each suffix that is a node, one more than its edge, and its offset in that.
	edges, err := allocate[uint32](f.books, f.size.long)
	if err != nil {
		return nil, err
	}
	defer edges.free()
	offsets, err := allocate[uint8](f.books, f.size.long)
	if err != nil {
		return nil, err
	}
	defer offsets.free()
	err = par.Ranges(ctx, f.threads, len(f.edges.items), grain, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			p := f.edges.items[i].place
			if !f.isLong(p) {
				continue
			}
			in := phrases.items[sort.Search(len(phrases.items), func(j int) bool { return phrases.items[j].start > p.position() })-1]
			at := in.copy + p.position() - in.start
			for offset := range p.nodes() {
				edges.items[at+offset], offsets.items[at+offset] = uint32(i)+1, uint8(offset)
			}
		}
	})
	if err != nil {
		return nil, err
	}

	// Each section of the suffix array moves its nodes to its front, and then lists them.
	section := 16 * grain
	starts := make([]int, f.size.long/section+2)
	err = par.Ranges(ctx, f.threads, f.size.long, section, func(lo, hi int) {
		kept := lo
		for _, at := range sa.items[lo:hi] {
			sa.items[kept] = at
			kept += oneIf(edges.items[at] != 0)
		}
		starts[lo/section+1] = kept - lo
	})
	if err != nil {
		return nil, err
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	nodes, err := allocate[node](f.books, starts[len(starts)-1])
	if err != nil {
		return nil, err
	}
	return nodes, par.Ranges(ctx, f.threads, f.size.long, section, func(lo, _ int) {
		own := nodes.items[starts[lo/section]:starts[lo/section+1]]
		for i, at := range sa.items[lo:][:len(own)] {
			own[i] = node{edge: edges.items[at] - 1, offset: offsets.items[at]}
		}
		for some := range slices.Chunk(own, fetchSize) {
			f.complete(some)
		}
	})
}

// complete fills in up to fetchSize nodes from their edges and offsets.
func (f *forest[C]) complete(nodes []node) {
	var ahead [2 * fetchSize]uint64
	edges := f.edges.items
	for i, n := range nodes {
		ahead[i] = uint64(n.edge) * edgeWords
	}
	mem.Prefetch(mem.Cast[uint64](edges), ahead[:len(nodes)])
	for i, n := range nodes {
		first := edges[n.edge].place.position() + int(n.offset)
		ahead[2*i], ahead[2*i+1] = uint64(first*codeBytes[C]())/8, uint64((first+f.whole)*codeBytes[C]())/8
	}
	mem.Prefetch(mem.Cast[uint64](f.text.items), ahead[:2*len(nodes)])
	for i, n := range nodes {
		nodes[i] = f.node(int(n.edge), int(n.offset))
	}
}

// longSuffixes lists the long phrases, and returns their suffix array.
func longSuffixes[I sais.Index, C code](ctx context.Context, l *level[C]) (*array[I], error) {
	text, sa, spare := newArray[I](l.books), newArray[I](l.books), newArray[I](l.books)
	defer text.free()
	defer spare.free()
	if err := errors.Join(text.reserve(l.size.long), sa.resize(l.size.long), spare.resize(longSpare(l.size.long, l.sigma))); err != nil {
		return nil, err
	}
	for i := range l.size.phrases {
		phrase := l.phrase(i)
		if len(phrase) <= l.longest {
			continue
		}
		if err := l.longs.phrases.push(longPhrase{l.starts.items[i], len(text.items)}); err != nil {
			return nil, err
		}
		for _, c := range phrase {
			text.items = append(text.items, I(c)+1)
		}
		text.items = append(text.items, marker)
	}
	return sa, sais.Ints(ctx, text.items, sa.items, spare.items, l.sigma+1)
}

// longSpare returns the scratch that sais.Ints needs.
func longSpare(long, sigma int) int { return max(long/2, 2*(sigma+1)) }
