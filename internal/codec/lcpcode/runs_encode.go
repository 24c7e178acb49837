package lcpcode

import "github.com/slcp/slcp/internal/codec/succinct"

const (
	// A window's blocks are the shortest that hold this many steps on average.
	blockSteps = 32
	// What an anchor is taken to spend on the place of its piece, before that width is known.
	usualPieceWidth = 8
)

// cutter takes a window's steps block by block. A step belongs to the block of its Last.
type cutter struct {
	steps   []Step
	shift   uint64
	longest uint64 // a step of more unary bits than this becomes an anchor
}

// cut is what the steps of one block come to.
type cut struct {
	steps     []Step
	first     Step // the block's first position and its value
	anchors   uint64
	unary     uint64
	lastPiece uint64
}

// unaryBits counts a zero for each unit that the end rises from prev to s, and a one for each position.
func unaryBits(prev, s Step) uint64 { return s.end() - prev.end() + uint64(s.Last-prev.Last) }

func (c *cutter) next(index uint64) cut {
	pos, limit := index<<c.shift, (index+1)<<c.shift
	first := Step{uint32(pos), c.steps[0].end() - pos}
	var anchors, unary, lastPiece uint64
	n, prev := 0, first
	for _, s := range c.steps {
		if uint64(s.Last) >= limit {
			break
		}
		if size := unaryBits(prev, s); size > c.longest {
			anchors, lastPiece = anchors+1, unary
		} else {
			unary += size
		}
		n, prev = n+1, s
	}
	steps := c.steps[:n]
	c.steps = c.steps[n:]
	return cut{steps, first, anchors, unary, lastPiece}
}

// AppendRuns appends a Runs to dst.
func AppendRuns(dst []uint64, steps []Step) []uint64 {
	size, greatest := survey(steps)
	shift := widthOf(min(size*blockSteps/uint64(len(steps)), size) - 1)
	blocks := (size-1)>>shift + 1
	c := cutter{steps, shift, shift + widthOf(greatest) + usualPieceWidth}

	var anchors, unary, countBits, pieceBits uint64
	for i, trial := uint64(0), c; i < blocks; i++ {
		b := trial.next(i)
		anchors, unary = anchors+b.anchors, unary+b.unary
		countBits, pieceBits = countBits|b.anchors, pieceBits|b.lastPiece
	}
	total := anchors*(shift+widthOf(pieceBits)+widthOf(greatest)) + unary
	shape := newRunsShape(shift, widthOf(greatest), widthOf(countBits), widthOf(total), widthOf(pieceBits), blocks)

	first := shape.entry(blocks + 1)
	dst, out := succinct.Extend(dst, streamWords(first+total))
	out[0] = uint64(shape)
	at := first
	for i := range blocks {
		b := c.next(i)
		succinct.Put(out, shape.entry(i), at-first|b.anchors<<shape.startWidth())
		succinct.Put(out, shape.entry(i)+shape.startWidth()+shape.countWidth(), b.first.Value)
		at = b.write(out, at, shape, c.longest)
	}
	succinct.Put(out, shape.entry(blocks), total)
	return dst
}

// write puts the block at bit at, and returns the first bit after it.
func (b *cut) write(out []uint64, at uint64, shape runsShape, longest uint64) uint64 {
	unary := at + b.anchors*shape.anchorBits()
	next, prev := unary, b.first
	for _, s := range b.steps {
		if size := unaryBits(prev, s); size > longest {
			succinct.Put(out, at, uint64(s.Last-b.first.Last)|(next-unary)<<shape.shift())
			succinct.Put(out, at+shape.shift()+shape.pieceWidth(), s.Value)
			at += shape.anchorBits()
		} else {
			ones := uint64(s.Last - prev.Last)
			next += size
			setBits(out, next-ones, ones)
		}
		prev = s
	}
	return next
}
