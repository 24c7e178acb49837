package pfp

import (
	"errors"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/codec/bitpack"
)

// A reader deals the text into rounds of blocks. A marker comes before the first sequence, at
// position 0, and after each one.
type reader struct {
	src       *Source
	books     *owner
	blockSize int
	sets      [2][]*letterBlock // one round is scanned while the round before is added
	rooms     []letterRoom      // by worker

	position int   // of the next block
	offset   int64 // of its first letter in the source
	left     int   // letters of the sequence in hand that no block has, and its marker
	ended    bool

	anchors  *array[int] // receives their positions, unless it is nil
	toAnchor int         // from the next block
	passed   size        // the sequences whose markers are in blocks, but for their levels
	listed   int         // anchors in blocks
}

// A letterBlock is a block of the text, with what it takes to read it.
type letterBlock struct {
	*block
	offset  int64
	markers []int32
	beyond  int // letters after its end that a trigger in it may have
}

// A letterRoom is where a worker reads and scans a block.
type letterRoom struct {
	codes    *array[byte]
	triggers *array[uint64]
	cuts     *array[int32]
}

// blockBytes is about the most memory of a block for each symbol.
const blockBytes = 3

// newReader starts after the sequences that were taken.
func newReader(src *Source, books *owner, taken size, anchors *array[int]) *reader {
	const blocksEach = 24
	total := int(src.Memory / 16 / blockBytes / 2) // of a set
	r := &reader{
		src: src, books: books, blockSize: min(max(total/(blocksEach*src.Threads), 1024), maxBlock),
		position: 1, offset: int64(taken.symbols - taken.sequences), anchors: anchors, passed: taken, listed: taken.anchors,
	}
	for range max(1, min(total/r.blockSize, blocksEach*src.Threads)) {
		for i := range r.sets {
			r.sets[i] = append(r.sets[i], &letterBlock{block: newBlock(books, widthFor(src.Sigma))})
		}
	}
	for range src.Threads {
		r.rooms = append(r.rooms, letterRoom{newArray[byte](books), newArray[uint64](books), newArray[int32](books)})
	}
	return r
}

func (r *reader) free() {
	for _, b := range slices.Concat(r.sets[:]...) {
		b.free()
	}
	for _, room := range r.rooms {
		room.codes.free()
		room.triggers.free()
		room.cuts.free()
	}
}

// plan returns the blocks of the next round. Those of the last stay as they are.
func (r *reader) plan() ([]*letterBlock, error) {
	r.sets[0], r.sets[1] = r.sets[1], r.sets[0]
	blocks, count := r.sets[0], 0
	for ; count < len(blocks) && !r.ended; count++ {
		if err := r.planBlock(blocks[count]); err != nil {
			return nil, err
		}
	}
	return blocks[:count], nil
}

func (r *reader) planBlock(b *letterBlock) error {
	b.origin, b.length, b.offset, b.markers = r.position, 0, r.offset, b.markers[:0]
	// Each marker adds two spans, so they are no denser than triggers.
	for b.length < r.blockSize && len(b.markers) <= r.blockSize/spacing {
		if r.left == 0 {
			length, ok, err := r.src.Length(r.passed.sequences)
			if err != nil {
				return err
			}
			if r.ended = !ok; r.ended {
				break
			}
			r.left, r.toAnchor = int(length)+1, 0
		}
		symbols := min(r.left, r.blockSize-b.length)
		if err := r.listAnchors(symbols); err != nil {
			return err
		}
		b.length += symbols
		r.position += symbols
		r.offset += int64(symbols)
		if r.left -= symbols; r.left == 0 {
			b.markers = append(b.markers, int32(b.length-1))
			r.offset--
			r.passed.sequences++
			r.passed.symbols, r.passed.anchors = int(r.offset)+r.passed.sequences, r.listed
		}
	}
	b.beyond = min(max(r.left-1, 0), w-1)
	return nil
}

// listAnchors passes the anchors in so many symbols of the sequence in hand.
func (r *reader) listAnchors(symbols int) error {
	for ; r.anchors != nil && r.toAnchor < symbols; r.toAnchor += 1 << r.src.AnchorShift {
		if err := r.anchors.push(r.position + r.toAnchor); err != nil {
			return err
		}
		r.listed++
	}
	r.toAnchor -= symbols
	return nil
}

// scan reads a block, packs it and lists its spans.
func (r *reader) scan(worker int, b *letterBlock) error {
	room, length := &r.rooms[worker], b.length+b.beyond
	groups := length/bitpack.Group + 1
	err := errors.Join(room.codes.resize(groups*bitpack.Group+triggerSlack), room.triggers.resize(groups), b.text.resize(groups*bitpack.Group))
	if err != nil {
		return err
	}
	codes, triggers, text := room.codes.items, room.triggers.items, b.text.packed()
	if err := r.readCodes(b, codes[:length]); err != nil {
		return err
	}
	packLetters(text, codes[:groups*bitpack.Group])
	findTriggers(triggers, codes)
	clearBits(triggers, length-w+1, groups*bitpack.Group)
	start := 0 // of a sequence
	for _, at := range b.markers {
		text.setMarker(int(at))
		clearBits(triggers, max(int(at)-w+1, start), int(at))
		start = int(at) + 1
	}
	for _, at := range b.markers {
		triggers[at/64] |= 1 << (at % 64)
	}
	if err := listBits(room.cuts, triggers); err != nil {
		return err
	}
	return b.listSpans(room.cuts.items, len(b.markers), w)
}

// readCodes leaves some letter where each marker belongs.
func (r *reader) readCodes(b *letterBlock, codes []byte) error {
	letters := codes[len(b.markers):]
	if len(letters) > 0 {
		if got, err := r.src.Symbols.ReadAt(letters, b.offset); got < len(letters) {
			return errors.Join(errors.New("read the sequences to parse"), err)
		}
	}
	start := 0
	for _, at := range b.markers {
		letters = letters[copy(codes[start:at], letters):]
		start = int(at) + 1
	}
	return nil
}

// clearBits clears those in [lo, hi) that there are.
func clearBits(words []uint64, lo, hi int) {
	for lo = max(lo, 0); lo < hi; lo = lo&^63 + 64 {
		words[lo/64] &^= (1<<min(hi-lo, 64) - 1) << (lo % 64)
	}
}

// listBits lists the bits that are set.
func listBits(list *array[int32], words []uint64) error {
	total := 0
	for _, word := range words {
		total += bits.OnesCount64(word)
	}
	if err := list.resize(total + 64); err != nil {
		return err
	}
	count := 0
	for index, word := range words {
		to, start := (*[64]int32)(list.items[count:]), int32(64*index)
		count += bits.OnesCount64(word)
		// Few words have more than four, so writing that many regardless spares a mispredicted branch.
		for i := 0; i == 0 || word != 0; i += 4 {
			to[i%64], word = start+int32(bits.TrailingZeros64(word)), word&(word-1)
			to[(i+1)%64], word = start+int32(bits.TrailingZeros64(word)), word&(word-1)
			to[(i+2)%64], word = start+int32(bits.TrailingZeros64(word)), word&(word-1)
			to[(i+3)%64], word = start+int32(bits.TrailingZeros64(word)), word&(word-1)
		}
	}
	list.items = list.items[:total]
	return nil
}
