package pfp

import (
	"cmp"
	"context"
	"errors"
	"slices"
)

// A trie turns the phrases with one ending, its members, into nodes. Its strips list their
// occurrences in the order of the parse suffixes that follow, and are split at each fork.
type trie struct {
	level *level
	grove *forest // takes the nodes

	strips  [2]*array[strip] // a fork reads one and writes the other
	anchors *array[int]      // those in the strips
	seen    *array[uint32]
	found   *array[item]
	members *array[member] // in order, and one more
	stack   *array[branch]

	// Of the branch in hand.
	landed *array[landing]
	runs   *array[run] // before its longest node
}

// A strip is occurrences of a member in a row, or else says that the next one holds an anchor.
type strip struct {
	// The member is a symbol until they are listed. Its top bit is set for an anchor.
	flagged uint32
	length  uint32 // or the anchor's index in the trie's
}

const anchorFlag = 1 << 31

func (s strip) member() uint32 { return s.flagged &^ anchorFlag }

func (s strip) isAnchor() bool { return s.flagged >= anchorFlag }

func (s strip) withMember(member uint32) strip { return strip{s.flagged&anchorFlag | member, s.length} }

// A branch is the members in [lo, hi), which end alike.
type branch struct {
	lo, hi   int32
	shortest int32 // the length of its first node that is not its parent's
	symbol   uint32
	from, to int // its strips
	side     int // which array has them
}

func newTrie(l *level) *trie {
	b := l.books
	return &trie{
		level: l, grove: newForest(b, l.phrases.text.width, l.phrases.size.long), strips: [2]*array[strip]{newArray[strip](b), newArray[strip](b)},
		anchors: newArray[int](b), seen: newArray[uint32](b), found: newArray[item](b), members: newArray[member](b),
		stack: newArray[branch](b), landed: newArray[landing](b), runs: newArray[run](b),
	}
}

func (t *trie) free() {
	t.freeOwn()
	t.strips[0].free()
	t.strips[1].free()
	t.anchors.free()
	t.seen.free()
	t.found.free()
	t.members.free()
}

// freeOwn frees what a helper does not share.
func (t *trie) freeOwn() {
	t.grove.free()
	t.stack.free()
	t.landed.free()
	t.runs.free()
}

func (t *trie) addRows(symbol uint32, rows int) error {
	if rows == 0 {
		return nil
	}
	return t.strips[0].push(strip{symbol, uint32(rows)})
}

func (t *trie) addAnchor(symbol uint32, anchor int) error {
	index := len(t.anchors.items)
	if index >= anchorFlag {
		return errFull
	}
	if l := t.level; l.squeezed != nil && l.phrases.long(symbol) != nil {
		l.squeezed.moveAnchor(l.phrases.long(symbol), anchor, &l.offsets.items[anchor])
	}
	return errors.Join(t.anchors.push(anchor), t.strips[0].push(strip{symbol | anchorFlag, uint32(index)}))
}

// grow makes the nodes of the strips that were added. The shortest is their ending, of so many symbols.
func (t *trie) grow(ctx context.Context, ending int) error {
	strips := t.strips[0].items
	if len(strips) == 0 {
		return nil
	}
	defer func() { t.strips[0].items, t.anchors.items = strips[:0], t.anchors.items[:0] }()
	if len(strips) == 1 { // as in all new text
		m, err := t.copyMember(strips[0].member())
		if err != nil {
			return err
		}
		t.landed.items, t.runs.items = t.landed.items[:0], t.runs.items[:0]
		return t.addNodes(&m, int(m.length)-1, ending, int(strips[0].length))
	}
	if err := t.listMembers(); err != nil {
		return err
	}
	if err := errors.Join(t.orderMembers(ending), t.strips[1].resize(len(strips))); err != nil {
		return err
	}
	root := branch{hi: int32(len(t.found.items)), to: len(strips), shortest: int32(ending)}
	if len(strips) >= crowdGrains*grain && t.level.crowded.TryLock() {
		defer t.level.crowded.Unlock()
		return t.visitCrowded(ctx, root)
	}
	if err := t.stack.push(root); err != nil {
		return err
	}
	return t.visitAll(ctx)
}

// visitAll empties the stack.
func (t *trie) visitAll(ctx context.Context) (err error) {
	for len(t.stack.items) > 0 && err == nil {
		last := len(t.stack.items) - 1
		b := t.stack.items[last]
		t.stack.items = t.stack.items[:last]
		if err = t.visit(b); err == nil && b.to-b.from > grain {
			err = ctx.Err()
		}
	}
	return err
}

// visit adds the nodes of a branch, and stacks the branches that fork from it.
func (t *trie) visit(b branch) error {
	members := t.members.items
	first := &members[b.lo]
	depth := first.length - 1 // the length of the branch's longest node
	for _, m := range members[b.lo+1 : b.hi] {
		depth = min(depth, m.shared)
	}
	strips, count, err := t.land(t.strips[b.side].items[b.from:b.to], int(depth))
	if err != nil {
		return err
	}
	t.runs.items = t.runs.items[:0]
	if b.hi > b.lo+1 {
		if err := errors.Join(t.fork(b, depth), t.runs.reserve(len(strips))); err != nil {
			return err
		}
		t.split(strips, 1-b.side)
	}
	return t.addNodes(first, int(depth), int(b.shortest), count)
}

// land takes the anchors of nodes no longer than depth out of the strips, and counts the rows.
func (t *trie) land(strips []strip, depth int) (rest []strip, rows int, err error) {
	t.landed.items = t.landed.items[:0]
	rest = strips[:0]
	for _, s := range strips {
		if !s.isAnchor() {
			rest, rows = append(rest, s), rows+int(s.length)
			continue
		}
		anchor := t.anchors.items[s.length]
		length := int(t.members.items[s.member()].length) - int(t.level.offsets.items[anchor])
		if length > depth {
			rest = append(rest, s)
		} else if err := t.landed.push(landing{depth - length, anchor, rows}); err != nil {
			return nil, 0, err
		}
	}
	if len(t.landed.items) > 1 {
		slices.SortFunc(t.landed.items, func(a, b landing) int { return cmp.Compare(a.offset, b.offset) })
	}
	return rest, rows, nil
}

// fork stacks an empty branch for each symbol that comes before the longest node of b.
func (t *trie) fork(b branch, depth int32) error {
	text := t.level.phrases.text.packed()
	for i := b.lo; i < b.hi; i++ {
		m := &t.members.items[i]
		if i == b.lo || m.shared == depth {
			symbol := text.symbol(m.end - int(depth) - 1)
			if err := t.stack.push(branch{lo: i, from: m.strips, to: m.strips, side: 1 - b.side, shortest: depth + 1, symbol: symbol}); err != nil {
				return err
			}
		}
		m.branch = len(t.stack.items) - 1
		t.stack.items[m.branch].hi = i + 1
	}
	return nil
}

func fitRun(a, b uint32) bool { return int(a)+int(b) <= maxRun }

// split deals strips to the branches of their members, and lists the symbols of those as runs.
// Strips of a member that meet become one.
func (t *trie) split(strips []strip, side int) {
	members, stack, out, runs := t.members.items, t.stack.items, t.strips[side].items, t.runs.items
	for _, s := range strips {
		b := &stack[members[s.member()].branch]
		if !s.isAnchor() {
			if last := len(runs) - 1; last >= 0 && runs[last].symbol == b.symbol && fitRun(runs[last].length, s.length) {
				runs[last].length += s.length
			} else {
				runs = append(runs, run{b.symbol, s.length})
			}
			if b.to > b.from && out[b.to-1].flagged == s.flagged && fitRun(out[b.to-1].length, s.length) {
				out[b.to-1].length += s.length
				continue
			}
		}
		out[b.to] = s
		b.to++
	}
	t.runs.items = runs
}

// addNodes adds the suffixes of a member with lengths from depth down to shortest, each of
// which occurs so many times. The first has the runs in hand before it, if there are any.
func (t *trie) addNodes(m *member, depth, shortest, count int) error {
	landed, nodes := t.landed.items, depth-shortest+1
	for offset := 0; offset < nodes; {
		position, plain := m.copyEnd-depth+offset, min(nodes-offset, maxNodes)
		if len(landed) > 0 {
			plain = min(plain, landed[0].offset-offset)
		}
		if plain > 0 && len(t.runs.items) == 0 && count <= min(maxCount, maxRun) {
			if err := t.grove.edges.push(newEdge(position, plain, count)); err != nil {
				return err
			}
			offset += plain
			continue
		}
		if len(t.runs.items) == 0 {
			if err := addOneSymbol(t.runs, t.level.phrases.text.packed().symbol(m.end-depth+offset-1), count); err != nil {
				return err
			}
		}
		anchors := gallop(len(landed), func(i int) bool { return landed[i].offset == offset })
		if err := t.grove.addList(position, landed[:anchors], t.runs.items); err != nil {
			return err
		}
		landed, t.runs.items = landed[anchors:], t.runs.items[:0]
		offset++
	}
	return nil
}

// addOneSymbol lists the runs of so many rows that have the same symbol.
func addOneSymbol(runs *array[run], symbol uint32, rows int) (err error) {
	for ; rows > 0 && err == nil; rows -= maxRun {
		err = runs.push(run{symbol, uint32(min(rows, maxRun))})
	}
	return err
}
