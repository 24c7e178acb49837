// Package naive is the tests' oracle: the arrays of a collection by plain sorting, straight
// from their definitions, and seeded collections to try.
package naive

import (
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
	for i, sequence := range sequences {
		for _, letter := range sequence {
			code, _ := a.Code(letter)
			x.Text = append(x.Text, uint16(code)+1)
		}
		x.Text = append(x.Text, 0)
		owner = append(owner, slices.Repeat([]uint64{uint64(i)}, len(sequence)+1)...)
	}
	n := uint64(len(x.Text))
	for i := range n {
		x.SA = append(x.SA, i)
	}
	slices.SortFunc(x.SA, func(p, q uint64) int {
		l := x.common(p, q)
		return cmp.Or(cmp.Compare(x.Text[p+l], x.Text[q+l]), cmp.Compare(p, q))
	})
	x.ISA, x.LCP, x.PLCP = make([]uint64, n), make([]uint64, n), make([]uint64, n+1)
	for row, p := range x.SA {
		x.ISA[p], x.DA, x.BWT = uint64(row), append(x.DA, owner[p]), append(x.BWT, x.Text[(p+n-1)%n])
		if row > 0 {
			x.LCP[row] = x.common(x.SA[row-1], p)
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

func (x *Arrays) common(p, q uint64) (length uint64) {
	for x.Text[p+length] != 0 && x.Text[p+length] == x.Text[q+length] {
		length++
	}
	return length
}
