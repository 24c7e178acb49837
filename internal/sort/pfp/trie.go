package pfp

import (
	"context"
	"errors"
	"math"
	"slices"
	"sort"
)

// A planter makes one trie at a time. Its members are the phrases that end with one
// trigger, and its strips list their occurrences in order of the parse suffixes that follow.
type planter[C code] struct {
	*planting[C]
	worker  int
	written *array[run] // the lists of runs
	listed  int         // where the list in hand starts
	edge    int         // the next one to fill
	claimed int         // where the worker's edges end

	at      cursor
	waiting []item // the anchors from there on

	found  *array[item]     // the members' phrases
	sorted *array[member]   // in order of their reversals, and one more
	strips [2]*array[strip] // a fork reads one and writes the other
	stack  *array[branch]
	landed *array[item] // the anchors on the branch in hand, by offset from its first node
}

type member struct {
	phrase int
	shared int // codes at its end in common with the member before
	strips int // where the room for its strips starts
	branch int // in the stack, while a fork is split
}

// A strip is occurrences of a member in a row, or else says that the next one holds an anchor.
type strip struct {
	member, length uint32
	anchor         int // if the length is 0
}

// A branch is the members in [lo, hi), which end alike.
type branch struct {
	lo, hi   int
	from, to int // its strips
	side     int // which array has them
	shortest int // the length of its first node that is not its parent's
	symbol   uint32
}

func newPlanter[C code](p *planting[C], worker int) *planter[C] {
	b := p.books
	return &planter[C]{
		planting: p, worker: worker, written: newArray[run](b), found: newArray[item](b), sorted: newArray[member](b),
		strips: [2]*array[strip]{newArray[strip](b), newArray[strip](b)}, stack: newArray[branch](b), landed: newArray[item](b),
	}
}

func (p *planter[C]) free() {
	p.found.free()
	p.sorted.free()
	p.strips[0].free()
	p.strips[1].free()
	p.stack.free()
	p.landed.free()
}

// plantFinals makes the trie of the phrases that come before the markers.
func (p *planter[C]) plantFinals(ctx context.Context, sequences int) error {
	defer p.free() // no other trie is likely to be as large
	p.at, p.waiting = cursor{}, p.byRow
	for p.at.row < uint64(sequences) {
		symbol, rows := p.at.next(p.runs, uint64(sequences)-p.at.row)
		if err := p.gather(symbol-1, rows); err != nil {
			return err
		}
	}
	return p.grow(ctx, 0)
}

// plantPlot makes the tries of the triggers that the plot's phrases start with. On the
// way it finds what comes before each of those phrases.
func (p *planter[C]) plantPlot(ctx context.Context, plot plot) error {
	p.at = plot.cursor
	p.waiting = p.byRow[sort.Search(len(p.byRow), func(i int) bool { return p.byRow[i].key>>p.shift >= plot.row }):]
	for phrase := plot.lo; phrase < plot.hi; phrase++ {
		e := &p.all[phrase]
		for end := p.at.row + e.count; p.at.row < end; {
			symbol, rows := p.at.next(p.runs, end-p.at.row)
			if symbol != marker {
				if err := p.gather(symbol-1, rows); err != nil {
					return err
				}
				symbol = uint32(p.text.items[p.starts.items[symbol]-p.overlap-1]) + 1
			}
			if err := p.written.reserve(1); err != nil {
				return err
			}
			p.extendList(symbol, uint32(rows))
		}
		e.before = p.endList()
		if phrase+1 == plot.hi || !p.startAlike(phrase, phrase+1) {
			if err := p.grow(ctx, p.overlap+1); err != nil {
				return err
			}
		}
	}
	return nil
}

// extendList adds rows to the list in hand, which has room for another run.
func (p *planter[C]) extendList(symbol, rows uint32) {
	runs := p.written.items
	if last := len(runs) - 1; last >= p.listed && runs[last].symbol == symbol && fitRun(runs[last].length, rows) {
		runs[last].length += rows
	} else {
		p.written.items = append(p.written.items, run{symbol, rows})
	}
}

func fitRun(a, b uint32) bool { return int(a)+int(b) <= maxRun }

// endList keeps the list in hand only if it has several runs.
func (p *planter[C]) endList() before {
	first := p.listed
	if runs := p.written.items; len(runs) == first+1 {
		p.written.items = runs[:first]
		return before(runs[first].symbol)
	}
	p.listed = len(p.written.items)
	return listAt(p.worker, first)
}

// gather adds strips for the rows just before the cursor, where the BWT has this phrase.
// They name the phrase until the members are in order.
func (p *planter[C]) gather(phrase uint32, rows uint64) error {
	if p.members[phrase] == 0 {
		p.members[phrase] = 1
		if err := p.found.push(item{index: int(phrase)}); err != nil {
			return err
		}
	}
	strips, row := p.strips[0], p.at.row-rows
	for ; len(p.waiting) > 0 && p.waiting[0].key>>p.shift < p.at.row; p.waiting = p.waiting[1:] {
		if err := strips.reserve(2); err != nil {
			return err
		}
		if next := p.waiting[0].key >> p.shift; next > row {
			strips.items, row = append(strips.items, strip{member: phrase, length: uint32(next - row)}), next
		}
		strips.items = append(strips.items, strip{member: phrase, anchor: p.waiting[0].index})
	}
	return strips.push(strip{member: phrase, length: uint32(p.at.row - row)})
}

// grow makes the trie of what was gathered. Its nodes have at least the given length.
func (p *planter[C]) grow(ctx context.Context, shortest int) error {
	count := len(p.found.items)
	if count == 0 {
		return nil
	}
	strips := len(p.strips[0].items)
	if err := errors.Join(p.sorted.resize(count+1), p.strips[1].resize(strips), p.stack.reserve(count)); err != nil {
		return err
	}
	p.orderMembers(max(shortest-1, 0))
	p.stack.items = append(p.stack.items, branch{hi: count, to: strips, shortest: shortest})
	for len(p.stack.items) > 0 {
		last := len(p.stack.items) - 1
		b := p.stack.items[last]
		p.stack.items = p.stack.items[:last]
		if b.to-b.from > grain && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := p.visit(b); err != nil {
			return err
		}
	}
	p.found.items, p.strips[0].items = p.found.items[:0], p.strips[0].items[:0]
	return nil
}

// orderMembers sorts the members, which have at least so many codes in common at their
// ends, and gives each the room for its strips.
func (p *planter[C]) orderMembers(common int) {
	found, sorted := p.found.items, p.sorted.items
	untie := func(tied []item) {
		slices.SortFunc(tied, func(a, b item) int { return compareBackwards(p.phrase(a.index), p.phrase(b.index)) })
	}
	switch {
	case len(found) > 4:
		for i, it := range found {
			text := p.phrase(it.index)
			found[i].key = backwardKeyOf(p.packing, text[:len(text)-common])
		}
		sortByKey(found, untie)
	case len(found) > 2:
		untie(found)
	case len(found) == 2 && len(p.phrase(found[0].index)) > len(p.phrase(found[1].index)):
		found[0], found[1] = found[1], found[0]
	}
	clear(sorted)
	for i, it := range found {
		sorted[i].phrase, p.members[it.index] = it.index, uint32(i)+1
		if i > 0 {
			sorted[i].shared = commonSuffix(p.phrase(found[i-1].index), p.phrase(it.index))
		}
	}
	strips := p.strips[0].items
	for i := range strips {
		strips[i].member = p.members[strips[i].member] - 1
		sorted[strips[i].member+1].strips++
	}
	for i := range found {
		sorted[i+1].strips += sorted[i].strips
	}
}

// visit writes the edges of a branch, and stacks the branches that fork from it.
func (p *planter[C]) visit(b branch) error {
	sorted := p.sorted.items
	phrase := sorted[b.lo].phrase
	depth := len(p.phrase(phrase)) // the length of the branch's longest node
	for _, m := range sorted[b.lo+1 : b.hi] {
		depth = min(depth, m.shared)
	}
	strips := p.strips[b.side].items[b.from:b.to]
	strips, count, err := p.land(strips, depth)
	if err != nil {
		return err
	}
	if b.hi == b.lo+1 {
		return p.cut(phrase, depth, b.shortest, count, phrase)
	}

	p.fork(b, depth)
	p.split(strips, 1-b.side)
	if depth < b.shortest {
		return nil // the members have only their trigger in common
	}
	if err := p.written.reserve(len(strips)); err != nil {
		return err
	}
	for _, strip := range strips {
		if strip.length > 0 {
			p.extendList(p.stack.items[sorted[strip.member].branch].symbol, strip.length)
		}
	}
	first, err := p.newEdge(count, p.endList())
	if err != nil {
		return err
	}
	return p.cut(phrase, depth, b.shortest, count, first)
}

// land takes the anchors of nodes no longer than depth out of the strips, and counts the rows.
func (p *planter[C]) land(strips []strip, depth int) (rest []strip, rows uint64, err error) {
	p.landed.items = p.landed.items[:0]
	rest = strips[:0]
	for _, strip := range strips {
		if strip.length == 0 {
			length := len(p.phrase(p.sorted.items[strip.member].phrase)) - int(p.offsets.items[strip.anchor])
			if length <= depth {
				p.anchors.items[strip.anchor].rank = int(rows)
				if err := p.landed.push(item{uint64(depth - length), strip.anchor}); err != nil {
					return nil, 0, err
				}
				continue
			}
		}
		rest, rows = append(rest, strip), rows+uint64(strip.length)
	}
	return rest, rows, nil
}

// fork stacks an empty branch for each symbol that comes before the longest node of b.
func (p *planter[C]) fork(b branch, depth int) {
	sorted, stack := p.sorted.items, p.stack.items
	for i := b.lo; i < b.hi; i++ {
		m := &sorted[i]
		if i == b.lo || m.shared == depth {
			// A phrase that another ends with starts with no trigger, so it starts a sequence.
			symbol := uint32(marker)
			if text := p.phrase(m.phrase); len(text) > depth {
				symbol = uint32(text[len(text)-depth-1]) + 1
			}
			stack = append(stack, branch{lo: i, from: m.strips, to: m.strips, side: 1 - b.side, shortest: depth + 1, symbol: symbol})
		}
		m.branch = len(stack) - 1
		stack[m.branch].hi = i + 1
	}
	p.stack.items = stack
}

// split deals strips to the branches of their members. Those of a member that meet become one.
func (p *planter[C]) split(strips []strip, side int) {
	sorted, stack, out := p.sorted.items, p.stack.items, p.strips[side].items
	for _, strip := range strips {
		b := &stack[sorted[strip.member].branch]
		if b.to > b.from {
			if last := &out[b.to-1]; last.member == strip.member && min(last.length, strip.length) > 0 && fitRun(last.length, strip.length) {
				last.length += strip.length
				continue
			}
		}
		out[b.to] = strip
		b.to++
	}
}

// cut places the suffixes of a phrase with lengths from depth down to shortest. They go to
// the given edge, and to new ones from each anchor on and wherever an edge is full.
func (p *planter[C]) cut(phrase, depth, shortest int, count uint64, edge int) (err error) {
	landed := p.landed.items
	sortByKey(landed, nil)
	start, nodes := p.starts.items[phrase+1]-depth, depth-shortest+1
	for offset := 0; offset < nodes; {
		if offset > 0 {
			if edge, err = p.newEdge(count, before(p.text.items[start+offset-1])+1); err != nil {
				return err
			}
		}
		anchored := false
		for ; len(landed) > 0 && landed[0].key == uint64(offset); landed = landed[1:] {
			p.anchors.items[landed[0].index].edge, anchored = edge, true
		}
		nextAnchor := math.MaxInt
		if len(landed) > 0 {
			nextAnchor = int(landed[0].key)
		}
		end := min(nodes, offset+maxNodes, nextAnchor)
		p.all[edge].place = newPlace(start+offset, depth-offset, end-offset, anchored)
		offset = end
	}
	return nil
}

// newEdge returns the index of an edge that has yet to be placed.
func (p *planter[C]) newEdge(count uint64, first before) (index int, err error) {
	if p.edge == p.claimed {
		if p.edge, err = p.claim(); err != nil {
			return 0, err
		}
		p.claimed = p.edge + edgeBlock
	}
	index = p.edge
	p.all[index] = edge{count: count, before: first}
	p.edge++
	return index, nil
}
