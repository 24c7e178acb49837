package pfp

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/codec/bitpack"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/weight"
)

// order numbers the phrases of all levels in lexicographic order, and returns the BWT of the top level's parse.
func (p *parser) order(ctx context.Context) (bwt column, err error) {
	var ranks *array[uint32]
	for i, l := range p.levels {
		if i > 0 {
			if err := l.renumber(ctx, ranks.items); err != nil {
				return bwt, err
			}
			ranks.free()
		}
		if ranks, err = l.order(ctx); err != nil {
			return bwt, err
		}
	}
	defer ranks.free()
	defer p.top.free()
	return p.topColumn(ranks.items)
}

// topColumn sorts a parse with one phrase for each sequence. The row of a marker has that phrase,
// and the row of the phrase a marker. Each anchor has come up as its sequence's marker.
func (p *parser) topColumn(ranks []uint32) (column, error) {
	bwt, sequences := newColumn(p.levels[0].books), p.taken.sequences
	if err := errors.Join(bwt.runs.resize(sequences+sequences/maxRun+writerSlack+1), bwt.rows.resize(p.taken.anchors), bwt.starts.resize(1)); err != nil {
		return bwt, err
	}
	out := newWriter(bwt.runs.items, 0)
	for i := range sequences {
		out.add(ranks[p.top.symbols.items[2*i]], 1)
	}
	for left := sequences; left > 0; left -= maxRun {
		out.add(marker, uint32(min(left, maxRun)))
	}
	bwt.runs.items = bwt.runs.items[:copy(bwt.runs.items, out.end())]
	for i, position := range p.top.anchors.items {
		bwt.rows.items[i] = uint64(position/2 - 1)
	}
	return bwt, nil
}

// order gives the phrases new symbols, which sort as they do, and returns those by their old ones.
func (l *level) order(ctx context.Context) (*array[uint32], error) {
	text, bounds := l.phrases.text.packed(), l.phrases.bounds.items[1:]
	untiers := make([]untier, l.threads)
	key := func(i int) uint64 { return text.from(bounds[i].position()) }
	finish := func(worker int, group []item) {
		u := &untiers[worker]
		u.text, u.indexed = text, bounds
		sortByKey(group)
		u.finish(group, 0)
		for i, it := range group {
			group[i].key = uint64(bounds[it.index()]) // so that the bounds need no second array
		}
	}
	sorted, err := dealItems(ctx, l.books, l.threads, len(bounds), key, finish, func(phrases int) { l.did(weight.OrderStep, phrases, 2*len(bounds)) })
	if err != nil {
		return nil, err
	}
	defer sorted.free()
	ranks, err := allocate[uint32](l.books, 1+len(bounds))
	if err != nil {
		return nil, err
	}
	return ranks, par.Ranges(ctx, l.threads, len(bounds), 16*grain, func(lo, hi int) {
		for rank := lo; rank < hi; rank++ {
			it := sorted.items[rank]
			bounds[rank], ranks.items[1+it.index()] = site(it.key), uint32(1+rank)
		}
	})
}

// renumber gives the dictionary the new symbols of the level below, in no more bits than they need.
func (l *level) renumber(ctx context.Context, ranks []uint32) error {
	l.largest = len(ranks) - 1
	old, narrow := l.phrases.text, newTape(l.books, widthFor(l.largest))
	if err := narrow.resize(old.length); err != nil {
		return err
	}
	defer old.words.free()
	l.phrases.text = narrow
	from, to := old.packed(), narrow.packed()
	return par.Ranges(ctx, l.threads, old.length, bitpack.Group*grain, func(lo, hi int) {
		out := bitpack.Writer{Words: to.words[to.wordOf(lo):]}
		var some [bitpack.Group]uint32
		for ; lo < hi; lo += len(some) {
			// The loads overlap if they wait for no branch of the writer.
			count := min(hi-lo, len(some))
			for i := range count {
				some[i] = ranks[from.symbol(lo+i)]
			}
			for _, symbol := range some[:count] {
				out.Put(uint64(symbol), to.width)
			}
		}
		out.Flush()
	})
}
