package pfp

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sort"
)

// The suffixes within runs of a letter sort in blocks. First come those whose run is followed by a lesser
// symbol, by rising length, and then the others, by falling length. Within a block they sort by what follows.
// So the blocks of all the lengths in a skip are copies of its filler's, and have the letter in every row of the BWT.

// A runKey is what decides the block of a suffix.
type runKey struct {
	letter uint32
	rises  bool // a greater symbol follows the run
	length int
}

func (a runKey) compare(b runKey) int {
	if order := cmp.Or(cmp.Compare(a.letter, b.letter), oneIf(a.rises)-oneIf(b.rises)); order != 0 {
		return order
	}
	if a.rises {
		return cmp.Compare(b.length, a.length)
	}
	return cmp.Compare(a.length, b.length)
}

// positionOf returns where a node starts in the forest's text.
func (f *forest) positionOf(node item) int {
	if node.site.detail() == 0 {
		return f.listed.items[node.index()].position()
	}
	return node.site.position()
}

// block returns the range of the long nodes that have a key.
func (f *forest) block(key runKey) (lo, hi int) {
	text, nodes := f.text.packed(), f.longNodes.items
	order := func(i int) int {
		start := f.positionOf(nodes[i])
		letter, length := text.symbol(start), text.runLength(start, f.long)
		return runKey{letter, text.symbol(start+length) > letter, length}.compare(key)
	}
	lo = sort.Search(len(nodes), func(i int) bool { return order(i) >= 0 })
	return lo, lo + gallop(len(nodes)-lo, func(i int) bool { return order(lo+i) == 0 })
}

// A stretcher gives the block of each filler one more node, which has the rows of its copies.
type stretcher struct {
	forest *forest
	depths []uint32
	landed *array[landing]
	runs   *array[run]
	added  *array[addition]
}

// An addition is a node that goes before the long one of an index.
type addition struct {
	before int
	node   item
}

// stretch makes the long nodes those of the text before it was squeezed.
func (s *squeeze) stretch(ctx context.Context, f *forest) error {
	books := s.skips.books
	t := stretcher{f, s.depths.items, newArray[landing](books), newArray[run](books), newArray[addition](books)}
	defer t.free()
	for _, k := range s.skips.items {
		if err := errors.Join(t.repeat(k, false), t.repeat(k, true), ctx.Err()); err != nil {
			return err
		}
	}
	return t.insert()
}

func (t *stretcher) free() {
	t.landed.free()
	t.runs.free()
	t.added.free()
}

// repeat lists the copies of one of a filler's two blocks. An anchor that belongs in a copy lands twice, and the later row counts.
func (t *stretcher) repeat(k skip, rises bool) error {
	f, copies := t.forest, k.to-k.from-1
	lo, hi := f.block(runKey{k.letter, rises, k.filler})
	if lo == hi {
		return nil
	}
	rows, err := t.measure(f.longNodes.items[lo:hi])
	if err != nil {
		return err
	}
	moved := t.landed.items[:0]
	for _, l := range t.landed.items {
		block := int(t.depths[l.anchor])
		if rises {
			block = copies - block
		}
		if block > 0 {
			moved = append(moved, landing{anchor: l.anchor, rank: (block-1)*rows + l.rank})
		}
	}
	t.runs.items = t.runs.items[:0]
	last := f.longNodes.items[hi-1]
	node := indexed(last.key, len(f.listed.items))
	if err := addOneSymbol(t.runs, k.letter, copies*rows); err != nil {
		return err
	}
	return errors.Join(f.addList(f.positionOf(last), moved, t.runs.items), t.added.push(addition{hi, node}))
}

// measure counts the rows of a block, and sets landed to its anchors, with their ranks among those.
func (t *stretcher) measure(block []item) (rows int, err error) {
	t.landed.items = t.landed.items[:0]
	for _, node := range block {
		if count := node.site.detail(); count > 0 {
			rows += count
			continue
		}
		list := t.forest.list(node.index())
		for range list.anchors {
			anchor, rank := list.nextAnchor()
			if err := t.landed.push(landing{anchor: int(anchor), rank: rows + int(rank)}); err != nil {
				return 0, err
			}
		}
		count, _ := t.forest.measure(node.index())
		rows += count
	}
	return rows, nil
}

// insert puts the added nodes among the long ones.
func (t *stretcher) insert() error {
	added, long := t.added.items, t.forest.longNodes
	slices.SortFunc(added, func(a, b addition) int { return cmp.Compare(a.before, b.before) })
	end := len(long.items)
	if err := long.resize(end + len(added)); err != nil {
		return err
	}
	for i, a := range slices.Backward(added) {
		copy(long.items[a.before+i+1:], long.items[a.before:end])
		long.items[a.before+i], end = a.node, a.before
	}
	return nil
}
