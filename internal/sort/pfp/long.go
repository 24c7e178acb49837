package pfp

import (
	"context"
	"errors"
	"slices"

	"github.com/slcp/slcp/internal/sort/sais"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// A longOrder is the suffix array of the long phrases end to end, in one of two widths.
// They need nothing between them, as two nodes differ before either ends.
type longOrder struct {
	narrow *array[int32]
	wide   *array[int64]
}

// copyLong writes the long phrases to an empty tape.
func (l *level) copyLong(to *tape) error {
	err := to.resize(0)
	for _, p := range l.phrases.longs.items {
		if err == nil {
			err = to.append(l.phrases.text.packed(), p.start, p.start+p.length)
		}
	}
	return err
}

// orderLongEarly is orderLong before there is a forest.
func (l *level) orderLongEarly(ctx context.Context) error {
	long := newTape(l.books, l.phrases.text.width)
	defer long.words.free()
	if err := l.copyLong(&long); err != nil {
		return err
	}
	return l.orderLong(ctx, long.packed())
}

// orderLong sorts the suffixes of the long phrases, with which a text starts, on one thread. It does so once.
func (l *level) orderLong(ctx context.Context, text packed) (err error) {
	if l.long != nil {
		return nil
	}
	l.long = new(longOrder)
	switch long := l.phrases.size.long; {
	case long >= wideFrom:
		l.long.wide, err = longSuffixes[int64](ctx, l, text)
	case long > 0:
		l.long.narrow, err = longSuffixes[int32](ctx, l, text)
	}
	return err
}

func longSuffixes[I sais.Index](ctx context.Context, l *level, text packed) (*array[I], error) {
	long, sigma := l.phrases.size.long, l.largest+1
	symbols, sa, spare := newArray[I](l.books), newArray[I](l.books), newArray[I](l.books)
	defer symbols.free()
	defer spare.free()
	if err := errors.Join(symbols.resize(long), sa.resize(long), spare.resize(max(long/2, 2*sigma))); err != nil {
		return nil, err
	}
	for i := range long {
		symbols.items[i] = I(text.symbol(i))
	}
	return sa, sais.Ints(ctx, symbols.items, sa.items, spare.items, sigma, l.orderedLong)
}

// listLong lists the nodes of the long phrases, and frees their order.
func (f *forest) listLong(ctx context.Context, order *longOrder, threads int) error {
	switch {
	case order.wide != nil:
		return listLong(ctx, f, order.wide, threads)
	case order.narrow != nil:
		return listLong(ctx, f, order.narrow, threads)
	}
	return nil
}

func listLong[I sais.Index](ctx context.Context, f *forest, sa *array[I], threads int) error {
	defer sa.free()
	inverted, err := f.longSites(ctx, threads)
	if err != nil {
		return err
	}
	defer inverted.free()

	// Each section of the suffix array moves its nodes to its front, and then lists them.
	section := 16 * grain
	starts := make([]int, f.long/section+2)
	err = par.Ranges(ctx, threads, f.long, section, func(lo, hi int) {
		kept := lo
		for _, at := range sa.items[lo:hi] {
			sa.items[kept] = at
			kept += oneIf(inverted.items[at] != 0)
		}
		starts[lo/section+1] = kept - lo
	})
	if err != nil {
		return err
	}
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	if err := f.longNodes.resize(starts[len(starts)-1]); err != nil {
		return err
	}
	text := f.text.packed()
	return par.Ranges(ctx, threads, f.long, section, func(lo, _ int) {
		var ahead [fetchSize]uint64
		nodes := f.longNodes.items[starts[lo/section]:starts[lo/section+1]]
		for some := range slices.Chunk(sa.items[lo:][:len(nodes)], len(ahead)) {
			for i, at := range some {
				ahead[i] = text.wordOf(int(at))
			}
			mem.Prefetch(text.words, ahead[:len(some)])
			for i, at := range some {
				nodes[i] = item{nodeKey(text, int(at)), ^inverted.items[at]}
			}
			nodes = nodes[len(some):]
		}
	})
}

// longSites returns the site of the node at each position of the long phrases, with
// its bits inverted, so that zero stands for none.
func (f *forest) longSites(ctx context.Context, threads int) (*array[site], error) {
	inverted, err := allocate[site](f.edges.books, f.long)
	if err != nil {
		return nil, err
	}
	err = par.Ranges(ctx, threads, len(f.edges.items), 16*grain, func(lo, hi int) {
		for _, e := range f.edges.items[lo:hi] {
			for node, left := e.first(), e.nodes(); left > 0 && node.position() < f.long; node, left = node+nextNode, left-1 {
				inverted.items[node.position()] = ^node
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return inverted, par.Ranges(ctx, threads, len(f.listed.items), 16*grain, func(lo, hi int) {
		for i, node := range f.listed.items[lo:hi] {
			if node.position() < f.long {
				inverted.items[node.position()] = ^siteOf(lo+i, 0)
			}
		}
	})
}
