package pfp

import (
	"errors"
	"slices"

	"github.com/slcp/slcp/internal/sys/mem"
)

// A stream is the latest part of a level's text, and the anchors that no phrase has taken yet.
type stream struct {
	symbols *array[uint32]
	origin  int         // the position of the first
	anchors *array[int] // their positions
}

func newStream(books *owner) stream {
	return stream{symbols: newArray[uint32](books), origin: 1, anchors: newArray[int](books)}
}

// end returns the position of the next symbol.
func (s *stream) end() int { return s.origin + len(s.symbols.items) }

// takeFrom replaces the symbols by those of another stream, and adds its anchors.
func (s *stream) takeFrom(other *stream) error {
	if err := s.anchors.append(other.anchors.items); err != nil {
		return err
	}
	s.origin, other.origin = other.origin, other.end()
	s.symbols, other.symbols = other.symbols, s.symbols
	other.symbols.items, other.anchors.items = other.symbols.items[:0], other.anchors.items[:0]
	return nil
}

func (s *stream) free() {
	s.symbols.free()
	s.anchors.free()
}

// A cutter turns the blocks of a level's text into its parse, and grows its dictionary.
type cutter struct {
	level   *level
	in, out stream    // the text's own symbols come from a reader
	open    tape      // the phrase in hand, up to the next block
	settled levelSize // of the dictionary, at the last marker
}

func newCutter(l *level) (*cutter, error) {
	c := &cutter{level: l, in: newStream(l.books), out: newStream(l.books), open: newTape(l.books, l.phrases.text.width), settled: l.phrases.size}
	return c, c.open.resize(1) // the marker before the first sequence
}

// add appends blocks that have been looked up to the parse.
func (c *cutter) add(blocks []*block) error {
	anchors := c.in.anchors.items
	for _, b := range blocks {
		if len(b.spans.items) > 0 {
			if err := c.finishOpen(b); err != nil {
				return err
			}
			if err := c.addMisses(b); err != nil {
				return err
			}
			passed, err := c.passAnchors(b, anchors)
			if err := errors.Join(err, c.out.symbols.append(b.symbols.items)); err != nil {
				return err
			}
			anchors = anchors[passed:]
		}
		if err := c.extendOpen(b, b.tail, b.length); err != nil {
			return err
		}
	}
	c.in.anchors.dropFirst(len(c.in.anchors.items) - len(anchors))
	return nil
}

func (c *cutter) extendOpen(b *block, lo, hi int) error {
	if c.open.length+hi-lo > maxPhrase {
		return errFull
	}
	return c.open.append(b.text.packed(), lo, hi)
}

// finishOpen gives the block's first span its symbol, and its true start.
func (c *cutter) finishOpen(b *block) (err error) {
	first, earlier := &b.spans.items[0], c.open.length
	if err := c.extendOpen(b, 0, int(first.hi)); err != nil {
		return err
	}
	text, length := c.open.packed(), c.open.length
	b.symbols.items[0], _, err = c.level.phrases.add(text, span{0, int32(length)}, text.hash(0, length), 0)
	first.lo, c.open.length = int32(-earlier), 0
	return errors.Join(err, c.level.phrases.catchUp())
}

// addMisses gives the block's other spans their symbols.
func (c *cutter) addMisses(b *block) error {
	var ahead [lookUpBatch]uint64
	d, text, spans := c.level.phrases, b.text.packed(), b.spans.items
	afterNew := uint32(0) // the span after the last that was stored
	for some := range slices.Chunk(b.misses.items, len(ahead)) {
		for i, m := range some {
			ahead[i] = d.known.home(m.hash)
		}
		mem.Prefetch(mem.Cast[uint64](d.known.slots.items), ahead[:len(some)])
		for _, m := range some {
			s, shared := spans[m.span], 0
			if s.length() == 0 {
				c.settled = d.size
				continue
			}
			if m.span == afterNew {
				shared = c.level.overlap
			}
			symbol, isNew, err := d.add(text, s, m.hash, shared)
			if err != nil {
				return err
			}
			b.symbols.items[m.span] = symbol
			if isNew {
				afterNew = m.span + 1
			}
		}
	}
	return d.catchUp()
}

// passAnchors counts the anchors that the block's phrases own. Each leaves its offset in
// its phrase, and goes on as the position after that phrase in the parse.
func (c *cutter) passAnchors(b *block, anchors []int) (count int, err error) {
	spans, owner := b.spans.items, 0
	for ; count < len(anchors) && anchors[count]-b.origin <= b.tail && err == nil; count++ {
		at, later := anchors[count]-b.origin, spans[owner+1:]
		owner += gallop(len(later), func(i int) bool { return int(later[i].lo) < at })
		if err = c.level.offsets.push(uint32(at - int(spans[owner].lo))); err == nil {
			err = c.out.anchors.push(c.out.end() + owner + 1)
		}
	}
	return count, err
}
