package pfp

import (
	"errors"
	"math"
)

// An upperReader deals the stream of an upper level into blocks. Its triggers are single symbols.
type upperReader struct {
	in        *stream
	books     *owner
	blockSize int
	blocks    []*block
	salt      uint32 // keeps a run of triggers from being one at the next level too
	below     uint32 // a symbol is a trigger if its hash is less
}

// newUpperReader returns that of a level from 1 on. The top one has no triggers.
func newUpperReader(in *stream, books *owner, level, blockSize int) *upperReader {
	r := &upperReader{in: in, books: books, blockSize: max(blockSize, 1), salt: uint32(level) * multiplier}
	if level < levels-1 {
		r.below = math.MaxUint32 / uint32(upperSpacing)
	}
	return r
}

func (r *upperReader) free() {
	for _, b := range r.blocks {
		b.free()
	}
}

// plan returns the blocks of the whole stream.
func (r *upperReader) plan() []*block {
	count := 0
	for origin := r.in.origin; origin < r.in.end(); origin += r.blockSize {
		if count == len(r.blocks) {
			r.blocks = append(r.blocks, newBlock(r.books, phraseWidth))
		}
		r.blocks[count].origin, r.blocks[count].length = origin, min(r.blockSize, r.in.end()-origin)
		count++
	}
	return r.blocks[:count]
}

func (r *upperReader) isTrigger(symbol uint32) bool {
	hash := (symbol + r.salt) * multiplier
	return (hash^hash>>15)*multiplier < r.below
}

// scan packs a block and lists its spans.
func (r *upperReader) scan(b *block, cuts *array[int32]) error {
	if err := errors.Join(b.text.resize(b.length), cuts.resize(b.length)); err != nil {
		return err
	}
	symbols := r.in.symbols.items[b.origin-r.in.origin:][:b.length]
	packPhrases(b.text.packed(), symbols)
	found, count, markers := cuts.items, 0, 0
	for i, symbol := range symbols {
		// The position is written in any case and kept only at a cut, which spares a branch.
		found[count] = int32(i)
		isMarker := oneIf(symbol == marker)
		markers += isMarker
		count += isMarker | oneIf(r.isTrigger(symbol))
	}
	return b.listSpans(found[:count], markers, 1)
}
