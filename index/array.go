package index

import (
	"fmt"

	"github.com/slcp/slcp/internal/query/arrays"
)

// Array names one of the arrays that an index stands for. Each has Len values.
type Array uint8

// The arrays in row order. The text is taken as a circle, so Psi and LF are permutations.
const (
	BWT = Array(arrays.BWT) // the letter before the suffix, or Marker
	SA  = Array(arrays.SA)  // the text position of the suffix
	DA  = Array(arrays.DA)  // the sequence that holds it
	LCP = Array(arrays.LCP) // the length of its common prefix with the row before; 0 in row 0
	Psi = Array(arrays.Psi) // Ψ: the row of the suffix one position later
	LF  = Array(arrays.LF)  // the row of the suffix one position earlier
)

// The arrays in text order.
const (
	Text = Array(arrays.Text) // the letter, or Marker
	ISA  = Array(arrays.ISA)  // the row of the suffix
	PLCP = Array(arrays.PLCP) // the LCP value of that row
)

// Marker is the value of an end marker in BWT and Text. Their other values are bytes.
const Marker = 256

// String returns the name of the array's constant.
func (a Array) String() string { return arrays.Array(a).String() }

// At returns one value of an array.
func (x *Index) At(a Array, i uint64) (uint64, error) {
	value := []uint64{i}
	if err := x.Batch(a, value, value); err != nil {
		return 0, err
	}
	return value[0], nil
}

// Batch sets each dst[k] to the value of an array at at[k], on the calling goroutine.
// It overlaps the cache misses of the lookups, and reaches full speed from about a thousand.
// The slices have one length, and may be the same.
func (x *Index) Batch(a Array, dst, at []uint64) error {
	if len(dst) != len(at) {
		return fmt.Errorf("a batch of %d lookups has room for %d values", len(at), len(dst))
	}
	last := uint64(0)
	for _, i := range at {
		last = max(last, i)
	}
	if err := x.below("entry", last, x.Len()); err != nil {
		return err
	}
	copy(dst, at)
	return x.source.Lookup(arrays.Array(a), dst)
}
