package succinct

import "math/bits"

const (
	// Each level is another cache miss, and a fifth saves next to nothing.
	maxLevels    = 4
	maxValueBits = 44
	// Values below smallValues are counted one by one, so that a pivot can be chosen among them.
	smallBits   = 8
	smallValues = 1 << smallBits
)

// level describes one level of the codes: the width of its digits, and the word offsets
// of the digits and of the ranked vector that flags the values that go on (0 in the last level).
type level uint64

func newLevel(width uint, digits, flags int) level {
	return level(width) | level(digits)<<8 | level(flags)<<36
}

func (l level) width() uint    { return uint(l & 63) }
func (l level) digits() uint64 { return uint64(l) >> 8 & (1<<28 - 1) }
func (l level) flags() uint64  { return uint64(l) >> 36 }

func (l level) digitsOf(m Map) Packed { return Packed{m[l.digits():], l.width()} }

// rotate moves the span values from pivot on to the front. LCP values crowd around
// log n, and this lets a narrow first level hold the crowd whatever lies below it.
func rotate(v, pivot, span uint64) uint64 {
	code := v
	if v < pivot {
		code = v + span
	}
	if v-pivot < span {
		code = v - pivot
	}
	return code
}

func unrotate(code, pivot, span uint64) uint64 {
	v := code
	if code < span {
		v = code + pivot
	}
	if code-span < pivot {
		v = code - span
	}
	return v
}

// histogram counts the values of a window, less the least of them.
type histogram struct {
	small   [smallValues]uint32
	lengths [maxValueBits + 1]uint32 // of the others, by bit length
}

func (h *histogram) add(v uint64) {
	if v < smallValues {
		h.small[v]++
	} else {
		h.lengths[bits.Len64(v)]++
	}
}

// plan is a choice of codes, and its cost in sixteenths of a bit.
type plan struct {
	cost   uint64
	pivot  uint64
	levels int
	widths [maxLevels]uint8
}

const (
	digitBitCost = 16
	flagCost     = 17
	levelCost    = 3 * 64 * digitBitCost // a descriptor, counts and padding
)

// bestPlan tries every first width, a narrow one with the pivot that suits it.
func (h *histogram) bestPlan() plan {
	plain := h.tails(0, 0)
	best := plain.cheapest(0, maxLevels)
	for width := range min(smallBits, plain.top) {
		pivot := h.fullest(1 << width)
		if pivot == 0 {
			continue
		}
		rotated := h.tails(pivot, 1<<width)
		if p := rotated.split(0, width, maxLevels); p.cost < best.cost {
			best, best.pivot = p, pivot
		}
	}
	return best
}

// fullest returns the start of the first span of small values that holds the most.
func (h *histogram) fullest(span uint64) (pivot uint64) {
	var held, most uint32
	for v := range uint64(smallValues) {
		held += h.small[v]
		if v >= span {
			held -= h.small[v-span]
		}
		if v+1 >= span && held > most {
			most, pivot = held, v+1-span
		}
	}
	return pivot
}

// tails is the dynamic programme over the codes' bits from some bit on.
type tails struct {
	top    int                      // the greatest bit length
	count  uint64                   // all codes
	longer [maxValueBits + 1]uint64 // codes of more than so many bits
	known  [maxLevels + 1][maxValueBits + 1]plan
}

func (h *histogram) tails(pivot, span uint64) (t tails) {
	lengths := h.lengths
	for v, count := range h.small {
		lengths[bits.Len64(rotate(uint64(v), pivot, span))] += count
	}
	for length := maxValueBits; length >= 0; length-- {
		t.longer[length] = t.count
		t.count += uint64(lengths[length])
		if t.count > 0 {
			t.top = max(t.top, length)
		}
	}
	return t
}

// reaching counts the codes that have a digit in a level that starts at bit from.
func (t *tails) reaching(from, levels int) uint64 {
	if levels == maxLevels {
		return t.count
	}
	return t.longer[from]
}

// cheapest returns the best plan of at most so many levels for the bits from bit from on.
func (t *tails) cheapest(from, levels int) plan {
	best := &t.known[levels][from]
	if best.levels > 0 {
		return *best
	}
	rest := max(t.top-from, 0)
	*best = plan{cost: t.reaching(from, levels) * uint64(rest) * digitBitCost, levels: 1, widths: [maxLevels]uint8{uint8(rest)}}
	for width := 0; width < rest && levels > 1; width++ {
		if p := t.split(from, width, levels); p.cost < best.cost {
			*best = p
		}
	}
	return *best
}

// split is cheapest with a first level of the given width that is not the last.
func (t *tails) split(from, width, levels int) plan {
	p := t.cheapest(from+width, levels-1)
	p.cost += t.reaching(from, levels)*(uint64(width)*digitBitCost+flagCost) + levelCost
	p.levels++
	copy(p.widths[1:], p.widths[:])
	p.widths[0] = uint8(width)
	return p
}

// carry flags the codes of more than width bits and moves what is left of them to the front.
func carry(codes, flags []uint64, width uint) []uint64 {
	kept := 0
	for i := range flags {
		var word uint64
		for j, code := range codes[i*64 : min(i*64+64, len(codes))] {
			rest := code >> (width & 63)
			more := -rest >> 63
			word |= more << (j & 63)
			codes[kept] = rest
			kept += int(more)
		}
		flags[i] = word
	}
	return codes[:kept]
}
