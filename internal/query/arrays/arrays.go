// Package arrays reads the arrays that an index stands for, by lookup or as a stream.
//
// A stream in text order is a walk with Ψ: one step a position, or none for PLCP from a plcp
// kind. In row order the BWT and dac are decoded in place. SA, DA and LCP are lookups if
// the range is short; otherwise the whole text is walked once and the values are sorted by
// row, at 4 or 8 bytes a row in memory and then on disk. If the disk is too small for that,
// the text is walked once for each range of rows that fits.
package arrays

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/slcp/slcp/internal/query/store"
)

// Array names an array of n values. Package index describes them.
type Array uint8

// Those before Text are in row order.
const (
	BWT Array = iota
	SA
	DA
	LCP
	Psi
	LF
	Text
	ISA
	PLCP
)

// Marker is the end marker in BWT and Text, whose other values are letters.
const Marker = 256

var arrayNames = []string{"BWT", "SA", "DA", "LCP", "Psi", "LF", "Text", "ISA", "PLCP"}

func (a Array) String() string {
	if int(a) >= len(arrayNames) {
		return fmt.Sprintf("Array(%d)", uint8(a))
	}
	return arrayNames[a]
}

// Source reads the arrays of an open index. It is safe for concurrent use.
// Callers keep rows and positions below n.
type Source struct {
	*store.Index
	lcp, plcp LCPReader   // the fastest for each; nil without an LCP kind
	letters   [512]uint16 // by symbol
	cursors   sync.Pool
}

// cursor is one goroutine's scratch space.
type cursor struct {
	Cursor
	text *SpanReader // made when first needed
}

// New returns a Source whose LCP values come through one kind, or the fastest if via is empty.
func New(x *store.Index, via store.Kind) (*Source, error) {
	s := &Source{Index: x, lcp: FirstLCPReader(x, fastestForLCP(x)...), plcp: FirstLCPReader(x, ForPLCP...)}
	s.cursors.New = func() any { return new(cursor) }
	s.letters[0] = Marker
	for code := range x.CSA.Alphabet.Size() {
		s.letters[code+1] = uint16(x.CSA.Alphabet.Letter(byte(code)))
	}
	if via == "" {
		return s, nil
	}
	if !slices.Contains(store.LCPKinds, via) {
		return nil, fmt.Errorf("unknown LCP kind %q: use one of %s", via, list(store.LCPKinds))
	}
	if s.lcp = FirstLCPReader(x, via); s.lcp == nil {
		return nil, fmt.Errorf("%s has no %s structure; build it with slcp lcp --lcp %s", x.Dir(), via, list(append(s.Kinds(), via)))
	}
	s.plcp = s.lcp
	return s, nil
}

// Kinds lists the LCP kinds present.
func (s *Source) Kinds() []store.Kind {
	return slices.DeleteFunc(slices.Clone(store.LCPKinds), func(kind store.Kind) bool { return s.Mapped[kind] == nil })
}

func list(kinds []store.Kind) string {
	names := make([]string, len(kinds))
	for i, kind := range kinds {
		names[i] = string(kind)
	}
	return strings.Join(names, ",")
}

// has returns an error if the index cannot give an array.
func (s *Source) has(a Array) error {
	switch {
	case a > PLCP:
		return fmt.Errorf("there is no %v", a)
	case (a == LCP || a == PLCP) && s.lcp == nil:
		return fmt.Errorf("%s has no LCP structure; build one with slcp lcp", s.Dir())
	}
	return nil
}

// read lends a cursor to a guarded read.
func (s *Source) read(with func(c *cursor)) error {
	c := s.cursors.Get().(*cursor)
	defer s.cursors.Put(c)
	return s.Guard(func() { with(c) })
}

func (s *Source) spanReader(c *cursor) *SpanReader {
	if c.text == nil {
		c.text = NewSpanReader(s.Index)
	}
	return c.text
}

func (s *Source) spell(dst []uint64, symbols []uint16) {
	for i, symbol := range symbols[:len(dst)] {
		dst[i] = uint64(s.letters[symbol%512])
	}
}
