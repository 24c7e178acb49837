package succinct

import (
	"iter"
	"math/bits"
)

// Layout says how a Map marks its keys.
type Layout uint8

const (
	// Smallest takes whichever of the others is smaller for the window.
	Smallest Layout = iota
	// Sparse marks keys with an Elias-Fano code: the paper's "Sampled".
	Sparse
	// Dense marks keys in a plain bit vector, left out if all are present: the paper's "Sampled 2".
	Dense
)

// The kinds of marks, as stored.
const (
	noMarks uint64 = iota
	sparseMarks
	denseMarks
)

// headerWords come before the level descriptors.
const headerWords = 2

// Map is a view of the words that a MapEncoder wrote. It holds values for some keys of a window.
type Map []uint64

// Len returns the number of keys that have a value.
func (m Map) Len() int { return int(m[0] & (1<<24 - 1)) }

// Layout returns Sparse or Dense.
func (m Map) Layout() Layout {
	if m.kind() == sparseMarks {
		return Sparse
	}
	return Dense
}

func (m Map) universe() uint64      { return m[0] >> 24 & (1<<24 - 1) }
func (m Map) kind() uint64          { return m[0] >> 48 & 15 }
func (m Map) low() uint64           { return m[0] >> 56 }
func (m Map) marksAt() uint64       { return headerWords + m[0]>>52&15 }
func (m Map) marks() []uint64       { return m[m.marksAt():] }
func (m Map) level(depth int) level { return level(m[headerWords+depth]) }

func (m Map) shape() sparseShape { return newSparseShape(uint64(m.Len()), m.universe(), m.low()) }

func (m Map) coding() (base, pivot, span uint64) {
	return m[1] & (1<<56 - 1), m[1] >> 56, 1 << (m[headerWords] & 63)
}

// decode turns the joined digits of a code into its value.
func (m Map) decode(code uint64) uint64 {
	base, pivot, span := m.coding()
	return base + unrotate(code, pivot, span)
}

// Get returns the value of key, if it has one.
func (m Map) Get(key uint32) (value uint64, ok bool) {
	i, ok := m.find(uint64(key))
	if !ok {
		return 0, false
	}
	var code uint64
	for depth, shift := 0, uint(0); ; depth++ {
		l := m.level(depth)
		code |= l.digitsOf(m).At(i) << (shift & 63)
		if l.flags() == 0 || !isSet(m[l.flags():], i) {
			return m.decode(code), true
		}
		i = rank(m[l.flags():], i)
		shift += l.width()
	}
}

// find returns the number of keys before key, if key is marked.
func (m Map) find(key uint64) (uint64, bool) {
	if key >= m.universe() {
		return 0, false
	}
	marks := m.marks()
	switch m.kind() {
	case sparseMarks:
		s := m.shape()
		block := s.blockOf(key)
		before, count := s.ranks(marks, block)
		start := s.start(block, before)
		at, size := findBucket(marks, s.low, start, key)
		i, ok := findInBucket(marks, s.low, start, count, key, at, size)
		return before + i, ok
	case denseMarks:
		if !isSet(marks, key) {
			return 0, false
		}
		return rank(marks, key), true
	}
	return key, true
}

// All yields the keys and their values in key order.
func (m Map) All() iter.Seq2[uint32, uint64] {
	return func(yield func(uint32, uint64) bool) {
		var (
			next   [maxLevels]uint64
			values [64]uint64
			i      int
		)
		m.eachKey(func(key uint64) bool {
			if i%len(values) == 0 {
				m.nextValues(&next, values[:min(len(values), m.Len()-i)])
			}
			value := values[i%len(values)]
			i++
			return yield(uint32(key), value)
		})
	}
}

// Between is All for the keys in [lo, hi). With sparse marks, its time follows the number of those that have values.
func (m Map) Between(lo, hi uint64) iter.Seq2[uint32, uint64] {
	hi = min(hi, m.universe())
	return func(yield func(uint32, uint64) bool) {
		offer := func(key uint64) bool {
			if key < lo || key >= hi {
				return key < hi
			}
			value, ok := m.Get(uint32(key))
			return !ok || yield(uint32(key), value)
		}
		if s := m.shape(); m.kind() == sparseMarks && lo < hi {
			s.each(m.marks(), s.blockOf(lo), s.blockOf(hi-1)+1, offer)
			return
		}
		for key := lo; offer(key); {
			key++
		}
	}
}

// nextValues decodes up to 64 values level by level. next holds an offset in each level,
// which stands in for rank; that of the first is a multiple of 64.
func (m Map) nextValues(next *[maxLevels]uint64, values []uint64) {
	l, first := m.level(0), next[0]
	next[0] += uint64(len(values))
	digits := l.digitsOf(m)
	for j := range values {
		values[j] = digits.At(first + uint64(j))
	}
	var open uint64 // the values that go on in the next level
	if l.flags() != 0 {
		open = m[l.flags()+bitWord(first)]
	}
	for depth, shift := 1, l.width(); open != 0; depth, shift = depth+1, shift+l.width() {
		l = m.level(depth)
		digits = l.digitsOf(m)
		i, rest := next[depth], open
		for open = 0; rest != 0; i, rest = i+1, rest&(rest-1) {
			j := bits.TrailingZeros64(rest)
			values[j] |= digits.At(i) << (shift & 63)
			if l.flags() != 0 {
				open |= m[l.flags()+bitWord(i)] >> (i & 63) & 1 << (j & 63)
			}
		}
		next[depth] = i
	}
	base, pivot, span := m.coding()
	for j, code := range values {
		values[j] = base + unrotate(code, pivot, span)
	}
}

func (m Map) eachKey(yield func(key uint64) bool) {
	marks, kind, universe := m.marks(), m.kind(), m.universe()
	if kind == sparseMarks {
		m.shape().each(marks, 0, m.shape().blocks, yield)
		return
	}
	for first := uint64(0); first < universe; first += 64 {
		word := Mask(uint(universe - first))
		if kind == denseMarks {
			word = marks[bitWord(first)]
		}
		for ; word != 0; word &= word - 1 {
			if !yield(first + uint64(bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}
