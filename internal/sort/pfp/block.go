package pfp

import "errors"

// A span is a phrase in a block. That of a marker in the parse is empty.
type span struct{ lo, hi int32 }

func (s span) length() int { return int(s.hi - s.lo) }

// A block is a part of a level's text that one worker cuts into phrases and looks up.
type block struct {
	origin, length int  // in the level's text
	text           tape // with the rest of its last trigger
	// The first span ends a phrase that began in an earlier block. Another phrase begins at tail.
	spans   *array[span]
	tail    int
	symbols *array[uint32] // of the spans, once they are known
	misses  *array[miss]
}

func newBlock(books *owner, width uint) *block {
	return &block{text: newTape(books, width), spans: newArray[span](books), symbols: newArray[uint32](books), misses: newArray[miss](books)}
}

func (b *block) free() {
	b.text.words.free()
	b.spans.free()
	b.symbols.free()
	b.misses.free()
}

// listSpans takes the cuts of the block, where triggers of so many symbols or its markers start.
func (b *block) listSpans(cuts []int32, markers, overlap int) error {
	if err := errors.Join(b.spans.resize(len(cuts)+markers), b.symbols.resize(len(cuts)+markers)); err != nil {
		return err
	}
	text, spans, lo := b.text.packed(), b.spans.items[:0], int32(0)
	for _, cut := range cuts {
		if markers > 0 && text.symbol(int(cut)) == marker {
			spans = append(spans, span{lo, cut + 1}, span{cut, cut})
			markers--
		} else {
			spans = append(spans, span{lo, cut + int32(overlap)})
		}
		lo = cut
	}
	clear(b.symbols.items)
	b.tail, b.misses.items = int(lo), b.misses.items[:0]
	return nil
}
