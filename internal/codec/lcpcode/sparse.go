package lcpcode

import (
	"sort"

	"github.com/slcp/slcp/internal/codec/succinct"
)

const sparseHeaderBits = 3 * 64

// Sparse is a view of the sampled PLCP values of a window.
type Sparse []uint64

// sparseShape places the regular samples, and after them the extra ones with their positions.
type sparseShape struct {
	size, q                  uint64
	regularWidth, extraWidth uint64
}

func (s sparseShape) regular(k uint64) uint64 { return sparseHeaderBits + k*s.regularWidth }
func (s sparseShape) positionWidth() uint64   { return widthOf(s.size - 1) }

// firstExtra is the bit after the regular samples: every q-th position, and the last.
func (s sparseShape) firstExtra() uint64 { return s.regular((s.size+s.q-2)/s.q + 1) }
func (s sparseShape) extraBits() uint64  { return s.positionWidth() + s.extraWidth }

// eachSample visits the samples in text order. An extra one stands at the first position
// whose end lies more than bound past that of the sample before.
func eachSample(steps []Step, q, bound uint64, regular func(value uint64), extra func(i, value uint64)) {
	last := uint64(steps[len(steps)-1].Last)
	var first, next, sampled uint64 // the step's first position, the next regular sample, the latest sample's end
	for _, s := range steps {
		end := s.end()
		if first < min(next, last) && end-sampled > bound {
			extra(first, end-first)
			sampled = end
		}
		for first = uint64(s.Last) + 1; next < min(first, last); next += q {
			regular(end - next)
			sampled = end
		}
	}
	regular(steps[len(steps)-1].Value)
}

// AppendSparse appends a Sparse to dst: every q-th value, q at least 1, and as few
// others as leave no value open by more than bound.
func AppendSparse(dst []uint64, steps []Step, q, bound uint32) []uint64 {
	size, _ := survey(steps)
	s := sparseShape{size: size, q: uint64(q)}
	var regularBits, extraBits, extras uint64
	eachSample(steps, s.q, uint64(bound),
		func(value uint64) { regularBits |= value },
		func(_, value uint64) { extraBits |= value; extras++ })
	s.regularWidth, s.extraWidth = widthOf(regularBits), widthOf(extraBits)

	regularAt, extraAt := s.regular(0), s.firstExtra()
	dst, out := succinct.Extend(dst, streamWords(extraAt+extras*s.extraBits()))
	out[0], out[1], out[2] = s.size|s.regularWidth<<24|s.extraWidth<<32, s.q|uint64(bound)<<32, extras
	eachSample(steps, s.q, uint64(bound),
		func(value uint64) {
			succinct.Put(out, regularAt, value)
			regularAt += s.regularWidth
		},
		func(i, value uint64) {
			succinct.Put(out, extraAt, i)
			succinct.Put(out, extraAt+s.positionWidth(), value)
			extraAt += s.extraBits()
		})
	return dst
}

// Bounds returns lo and hi with lo <= PLCP[i] <= hi, and hi - lo at most the encoder's bound.
// They are equal at a sample.
func (p Sparse) Bounds(i uint32) (lo, hi uint64) {
	s := sparseShape{p[0] & (1<<24 - 1), max(p[1]&(1<<32-1), 1), p[0] >> 24 & 63, p[0] >> 32 & 63}
	pos, bound := uint64(i), p[1]>>32
	k := pos / s.q
	left, right := k*s.q, min(k*s.q+s.q, s.size-1)
	leftEnd := left + field(p, s.regular(k), s.regularWidth)
	if pos == left {
		return leftEnd - pos, leftEnd - pos
	}
	rightEnd := right + field(p, s.regular(k+1), s.regularWidth)
	if pos == right {
		return rightEnd - pos, rightEnd - pos
	}
	if rightEnd-leftEnd > bound {
		if at, end, ok := p.extraUpTo(s, pos); ok && at > left {
			if at == pos {
				return end - pos, end - pos
			}
			leftEnd = end
		}
		rightEnd = min(rightEnd, leftEnd+bound)
	}
	return max(leftEnd, pos) - pos, rightEnd - pos
}

// extraUpTo returns the position and the end of the last extra sample at or before pos.
func (p Sparse) extraUpTo(s sparseShape, pos uint64) (at, end uint64, ok bool) {
	first, stride, width := s.firstExtra(), s.extraBits(), s.positionWidth()
	n := sort.Search(int(p[2]&(1<<24-1)), func(j int) bool { return field(p, first+uint64(j)*stride, width) > pos })
	if n == 0 {
		return 0, 0, false
	}
	entry := first + uint64(n-1)*stride
	at = field(p, entry, width)
	return at, at + field(p, entry+width, s.extraWidth), true
}
