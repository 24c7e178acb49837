package sais

import (
	"math/bits"

	"github.com/slcp/slcp/internal/codec/bitpack"
	"github.com/slcp/slcp/internal/sys/mem"
)

// Text is a packed collection. A symbol is stored as its code plus one, a marker as 0.
type Text struct {
	Shape
	packing packing
	words   []uint64 // first symbol in the top bits, after one word of zeros
	isLMS   []uint64 // a bit for each position, first in the top bit
	starts  []start  // of each sequence, and of the end
	nearest []uint32 // the sequence at every 1<<nearestShift positions
	counts  [symbols]int

	anchorShift  uint
	nearestShift uint // follows the length of the sequences, so that nearest stays in the cache
	threads      int
}

const (
	symbols           = 512 // a power of two that covers 256 codes and the marker
	leastNearestShift = 8
	shortSequence     = 512 // symbols
)

type start struct{ position, anchor int }

// packing holds the masks for words of symbols.
type packing struct {
	width      uint   // bits in a symbol
	tops, rest uint64 // the top bit of each whole symbol, and the other bits
}

func newPacking(sigma int) packing {
	p := packing{width: symbolWidth(sigma)}
	for used := p.width; used <= 64; used += p.width {
		p.tops |= 1 << (63 - used + p.width)
		p.rest |= (1<<(p.width-1) - 1) << (64 - used)
	}
	return p
}

func symbolWidth(sigma int) uint { return uint(bits.Len(uint(max(sigma, 1)))) }

// markers returns the top bit of each marker in w.
func (p *packing) markers(w uint64) uint64 { return ^(w&p.rest + p.rest | w) & p.tops }

// cut clears what follows the first marker in w.
func (p *packing) cut(w uint64) uint64 {
	if m := p.markers(w); m != 0 {
		return w &^ (1<<bits.Len64(m) - 1)
	}
	return w
}

// from returns the symbols from position p on, the first in the top bits.
func (t *Text) from(p int) uint64 { return bitpack.At(t.words, uint(p)*t.packing.width+64) }

func (t *Text) symbol(p int) uint64 { return t.from(p) >> ((64 - t.packing.width) % 64) }

// wordOf returns the word that holds the start of position p.
func (t *Text) wordOf(p int) uint64 { return uint64(p)*uint64(t.packing.width)/64 + 1 }

// before returns the symbols before position p, the last in the low bits.
func (t *Text) before(p int) uint64 { return bitpack.At(t.words, uint(p)*t.packing.width) }

// lmsDistance returns how far the first LMS suffix at or after p is, or 64 if it is further.
func (t *Text) lmsDistance(p int) int { return bits.LeadingZeros64(bitpack.At(t.isLMS, uint(p))) }

// sequenceAt returns the sequence that holds position p.
func (t *Text) sequenceAt(p int) int {
	i := p >> (t.nearestShift % 64)
	lo, hi := int(t.nearest[i]), int(t.nearest[i+1])
	for lo < hi {
		if mid := (lo + hi + 1) / 2; t.starts[mid].position <= p {
			lo = mid
		} else {
			hi = mid - 1
		}
	}
	return lo
}

// markerDepth returns how far the marker is from a position.
func (t *Text) markerDepth(p int) int { return t.starts[t.sequenceAt(p)+1].position - 1 - p }

// markerDepthAfter is markerDepth that is known to be at least depth. Among short sequences
// it looks in the text there first, which is at hand, while their starts are not.
func (t *Text) markerDepthAfter(p, depth int) int {
	if t.Symbols < shortSequence*t.Sequences {
		for end := depth + shortSequence; depth < end; depth += bits.OnesCount64(t.packing.tops) {
			if markers := t.packing.markers(t.from(p + depth)); markers != 0 {
				return depth + bits.OnesCount64(t.packing.tops>>bits.Len64(markers))
			}
		}
	}
	return t.markerDepth(p)
}

// fetchSequences starts loading what sequenceAt reads for some positions, which it overwrites.
func (t *Text) fetchSequences(positions []uint64) {
	for i, p := range positions {
		positions[i] = 2 * uint64(t.nearest[p>>(t.nearestShift%64)]) // these misses overlap
	}
	mem.Prefetch(mem.Cast[uint64](t.starts), positions)
}

// nextStop returns the first anchor or marker at or after p.
func (t *Text) nextStop(p int) int {
	i := t.sequenceAt(p)
	return min(p+(t.starts[i].position-p)&(1<<t.anchorShift-1), t.starts[i+1].position-1)
}

// afterAnchor returns how far position p is from the last anchor before it, unless it starts a sequence.
func (t *Text) afterAnchor(p int) int {
	return (p-t.starts[t.sequenceAt(p)].position-1)&(1<<t.anchorShift-1) + 1
}

// Close frees the text.
func (t *Text) Close() {
	mem.Free(t.words)
	mem.Free(t.isLMS)
	mem.Free(t.starts)
	mem.Free(t.nearest)
	t.words, t.isLMS, t.starts, t.nearest = nil, nil, nil, nil
}
