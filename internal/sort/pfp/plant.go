package pfp

import (
	"context"
	"math/bits"
	"sort"
	"sync"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/weight"
)

// A planting is what the workers share while they make a forest.
//
// The parse suffixes that start with one trigger are neighbours, and what comes before them is the
// phrases that end with it. So each trie is a range of the BWT of the parse, and ends where the ending changes.
type planting struct {
	level   *level
	above   column
	anchors []item // by their rows in it, which are at the top of their keys
	shift   uint   // of those rows

	mu     sync.Mutex
	forest *forest
}

// plant makes the level's forest from the BWT of its parse.
func (l *level) plant(ctx context.Context, above column) (*forest, error) {
	p := &planting{level: l, above: above, forest: newForest(l.books, l.phrases.text.width, l.phrases.size.long)}
	if err := l.copyLong(&p.forest.text); err != nil {
		return nil, err
	}
	anchors, err := p.sortAnchors(ctx)
	if err != nil {
		return nil, err
	}
	defer anchors.free()
	slabs := len(above.starts.items)
	planters := make([]*planter, l.planters(slabs))
	for i := range planters {
		planters[i] = &planter{planting: p, trie: newTrie(l)}
		defer planters[i].trie.free()
	}
	err = par.For(ctx, len(planters), slabs, func(worker, slab int) error { return planters[worker].plantSlab(ctx, slab) })
	for i := 0; i < len(planters) && err == nil; i++ {
		err = planters[i].graft()
	}
	return p.forest, err
}

// planters returns how many workers may have a grove, for so many tasks.
func (l *level) planters(tasks int) int {
	return max(1, min(l.threads, tasks, int(l.books.Left()/8/planterBytes)))
}

// sortAnchors lists them by row.
func (p *planting) sortAnchors(ctx context.Context) (*array[item], error) {
	rows, last := p.above.rows.items, p.above.starts.items[len(p.above.starts.items)-1]
	for _, r := range p.above.runs.items[last.run:] {
		last.row += int(r.length)
	}
	p.shift = uint(bits.LeadingZeros64(uint64(last.row)))
	key := func(i int) uint64 { return rows[i] << p.shift }
	sorted, err := dealItems(ctx, p.level.books, p.level.threads, len(rows), key, func(_ int, group []item) { sortByKey(group) }, func(int) {})
	if err == nil {
		p.anchors = sorted.items
	}
	return sorted, err
}

func (p *planting) rowOf(anchor item) int { return int(anchor.key >> p.shift) }

// An ending is what the phrases of a trie end with: their trigger, or a marker.
type ending struct{ start, length int }

// endingOf returns that of a phrase. The marker of a parse has an empty one.
func (l *level) endingOf(symbol uint32) ending {
	start, length := l.phrases.phrase(symbol)
	switch end := start + length; {
	case symbol == marker:
		return ending{}
	case l.phrases.text.packed().symbol(end-1) == marker:
		return ending{end - 1, 1}
	default:
		return ending{end - l.overlap, l.overlap}
	}
}

func (l *level) endAlike(a, b ending) bool {
	text := l.phrases.text.packed()
	return a.length == b.length && equal(text, a.start, text, b.start, a.length)
}

// A planter is one worker's state while it makes tries.
type planter struct {
	planting *planting
	trie     *trie
}

const (
	largestGrove = 4       // times groveSymbols, while another is being grafted, which may wait for new pages
	planterBytes = 2 << 20 // about what it holds until then
	runsAhead    = 32      // runs whose phrases are prefetched at once
)

// plantSlab makes the tries that start in a slab of the BWT of the parse.
func (w *planter) plantSlab(ctx context.Context, slab int) error {
	p, l := w.planting, w.planting.level
	runs, at, end := p.above.runs.items, p.above.starts.items[slab], len(p.above.runs.items)
	if slab+1 < len(p.above.starts.items) {
		end = p.above.starts.items[slab+1].run
	}
	defer l.did(weight.PlantStep, end-at.run, len(runs))
	anchors := p.anchors[sort.Search(len(p.anchors), func(i int) bool { return p.rowOf(p.anchors[i]) >= at.row }):]
	var inHand ending
	if at.run > 0 {
		inHand = l.endingOf(runs[at.run-1].symbol)
	}
	own := false // the trie in hand started in this slab
	for ; at.run < len(runs) && (own || at.run < end); at.run++ {
		if at.run%runsAhead == 0 {
			l.prefetchPhrases(runs[at.run:])
		}
		r := runs[at.run]
		if next := l.endingOf(r.symbol); !l.endAlike(inHand, next) {
			if err := w.grow(ctx, inHand); err != nil {
				return err
			}
			inHand, own = next, r.symbol != marker && at.run < end
		}
		count := 0
		for count < len(anchors) && p.rowOf(anchors[count]) < at.row+int(r.length) {
			count++
		}
		if own {
			if err := w.gather(r, at.row, anchors[:count]); err != nil {
				return err
			}
		}
		at.row, anchors = at.row+int(r.length), anchors[count:]
	}
	if err := w.grow(ctx, inHand); err != nil {
		return err
	}
	return w.offerGrove()
}

// prefetchPhrases starts loading the phrases of the next runs but one, and the bounds of those after them.
func (l *level) prefetchPhrases(runs []run) {
	var ahead [2 * runsAhead]uint64
	after := func(skipped int) []run { return runs[min(skipped, len(runs)):min(skipped+runsAhead, len(runs))] }
	far, near, text := after(2*runsAhead), after(runsAhead), l.phrases.text.packed()
	for i, r := range far {
		ahead[i] = uint64(r.symbol)
	}
	mem.Prefetch(mem.Cast[uint64](l.phrases.bounds.items), ahead[:len(far)])
	for i, r := range near {
		start, length := l.phrases.phrase(r.symbol)
		ahead[2*i], ahead[2*i+1] = text.wordOf(start), text.wordOf(start+length)+1
	}
	mem.Prefetch(text.words, ahead[:2*len(near)])
}

// gather gives the trie a run that starts at a row, and the anchors in it.
func (w *planter) gather(r run, row int, anchors []item) error {
	end := row + int(r.length)
	for _, anchor := range anchors {
		next := w.planting.rowOf(anchor)
		if err := w.trie.addRows(r.symbol, next-row); err != nil {
			return err
		}
		if err := w.trie.addAnchor(r.symbol, anchor.index()); err != nil {
			return err
		}
		row = next
	}
	return w.trie.addRows(r.symbol, end-row)
}

func (w *planter) grow(ctx context.Context, e ending) error {
	if err := w.trie.grow(ctx, e.length); err != nil || w.trie.grove.text.length < groveSymbols {
		return err
	}
	return w.offerGrove()
}

// offerGrove grafts the grove, unless it would have to wait and may still grow.
func (w *planter) offerGrove() error {
	mu := &w.planting.mu
	if w.trie.grove.text.length >= largestGrove*groveSymbols {
		mu.Lock()
	} else if !mu.TryLock() {
		return nil
	}
	defer mu.Unlock()
	return w.graft()
}

// graft needs the forest to itself.
func (w *planter) graft() error {
	grove := w.trie.grove
	if grove.text.length == 0 && len(grove.edges.items)+len(grove.listed.items) == 0 {
		return nil
	}
	if err := grove.text.resize(grove.text.length); err != nil {
		return err // it had no words, if all its phrases were long
	}
	return w.planting.forest.graft(grove)
}
