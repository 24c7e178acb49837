// Package naive is the tests' oracle: the arrays of a collection by plain sorting, straight
// from their definitions, and seeded collections to try.
package naive

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/slcp/slcp/internal/input/alphabet"
)

// Arrays describes a collection.
type Arrays struct {
	Text, BWT              []uint16 // 0 for a marker, else the letter's code plus one
	SA, ISA, DA, LCP, PLCP []uint64

	Runs, MinimalSum, StrictlyMinimalCount, StrictlyMinimalSum, MaxLCP uint64
}

// Sort indexes sequences of letters.
func Sort(a alphabet.Alphabet, sequences [][]byte) *Arrays {
	x := &Arrays{}
	var owner []uint64
	var suffixes [][]byte // by position, as far as the marker
	for i, sequence := range sequences {
		codes := make([]byte, len(sequence))
		for at, letter := range sequence {
			codes[at], _ = a.Code(letter)
			x.Text, suffixes = append(x.Text, uint16(codes[at])+1), append(suffixes, codes[at:])
		}
		suffixes = append(suffixes, nil)
		x.Text = append(x.Text, 0)
		owner = append(owner, slices.Repeat([]uint64{uint64(i)}, len(sequence)+1)...)
	}
	n := uint64(len(x.Text))
	for i := range n {
		x.SA = append(x.SA, i)
	}
	slices.SortFunc(x.SA, func(p, q uint64) int { return cmp.Or(bytes.Compare(suffixes[p], suffixes[q]), cmp.Compare(p, q)) })
	x.ISA, x.LCP, x.PLCP = make([]uint64, n), make([]uint64, n), make([]uint64, n+1)
	for row, p := range x.SA {
		x.ISA[p], x.DA, x.BWT = uint64(row), append(x.DA, owner[p]), append(x.BWT, x.Text[(p+n-1)%n])
		if row > 0 {
			x.LCP[row] = common(suffixes[x.SA[row-1]], suffixes[p])
		}
		x.PLCP[p] = x.LCP[row]
	}
	for i := range n {
		if x.StartsRun(x.ISA[(i+1)%n]) {
			x.Runs++
			x.MinimalSum += x.PLCP[i]
		}
		if x.PLCP[i] < x.PLCP[i+1]+1 {
			x.StrictlyMinimalCount++
			x.StrictlyMinimalSum += x.PLCP[i]
		}
	}
	x.PLCP, x.MaxLCP = x.PLCP[:n], slices.Max(x.LCP)
	return x
}

// StartsRun reports whether a row starts a run of the BWT.
func (x *Arrays) StartsRun(row uint64) bool {
	return row == 0 || x.BWT[row] == 0 || x.BWT[row] != x.BWT[row-1]
}

// common returns the length of the common prefix.
func common(a, b []byte) uint64 {
	const stride = 64 // bytes.Equal takes so many at once
	length, most := 0, min(len(a), len(b))
	for length+stride <= most && bytes.Equal(a[length:][:stride], b[length:][:stride]) {
		length += stride
	}
	for length < most && a[length] == b[length] {
		length++
	}
	return uint64(length)
}
