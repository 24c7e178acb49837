// Package miswrite makes CSAs that pass their checksums and are wrong, as a fault in a sorter or a merge would.
package miswrite

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/indextest"
)

// Contents is what a sorter or a merge hands to the writer of a CSA.
type Contents struct {
	BWT     []uint16
	Lengths []int64
	Anchors []uint64 // nil to have them and the lengths found from the BWT
}

// A Fault changes the contents of a CSA of several sequences and letters.
type Fault struct {
	Name  string
	Apply func(r *rand.Rand, c *Contents)
}

// Faults has one of each kind.
var Faults = []Fault{
	{"two rows out of order", swapRows},
	{"a wrong letter", func(r *rand.Rand, c *Contents) {
		at := draw(r, len(c.BWT)-1, func(i int) bool { return c.BWT[i] != 0 && c.BWT[i+1] != 0 && c.BWT[i] != c.BWT[i+1] })
		c.BWT[at] = c.BWT[at+1]
	}},
	{"a wrong anchor", func(r *rand.Rand, c *Contents) {
		at := r.IntN(len(c.Anchors))
		c.Anchors[at] = (c.Anchors[at] + 1) % uint64(len(c.BWT))
	}},
	{"two anchors swapped", func(r *rand.Rand, c *Contents) {
		a := r.IntN(len(c.Anchors))
		b := draw(r, len(c.Anchors), func(i int) bool { return i != a })
		c.Anchors[a], c.Anchors[b] = c.Anchors[b], c.Anchors[a]
	}},
	{"a wrong length", func(r *rand.Rand, c *Contents) {
		at := draw(r, len(c.Lengths), func(i int) bool { return c.Lengths[i] > 0 })
		c.Lengths[at]--
		c.Lengths[(at+1)%len(c.Lengths)]++
	}},
}

// OtherText is the fault that leaves a sound CSA of another text, if it leaves a BWT at all.
var OtherText = Fault{"the CSA of another text", func(r *rand.Rand, c *Contents) {
	swapRows(r, c)
	c.Anchors = nil
}}

func swapRows(r *rand.Rand, c *Contents) {
	at := draw(r, len(c.BWT)-1, func(i int) bool { return c.BWT[i] != c.BWT[i+1] })
	c.BWT[at], c.BWT[at+1] = c.BWT[at+1], c.BWT[at]
}

// draw returns a number below n that is fit, or any if none is.
func draw(r *rand.Rand, n int, fit func(int) bool) int {
	all := r.Perm(n)
	return all[max(slices.IndexFunc(all, fit), 0)]
}

// Copy writes the CSA at one path to another, which may be the same, with a fault.
func Copy(ctx context.Context, from, to string, r *rand.Rand, fault Fault) error {
	csa, err := csafile.Open(from)
	if err != nil {
		return err
	}
	c := Read(csa)
	fault.Apply(r, &c)
	out, err := csafile.NewWriter(job.Env{FS: indextest.Unsynced{}, Memory: 1 << 24, Threads: 1}, csa.Alphabet, csa.Geometry)
	if err = errors.Join(err, csa.Close()); err != nil {
		return err
	}
	defer out.Close()
	for window := range csa.Geometry.Windows(csa.Symbols) {
		lo, hi := csa.Geometry.Window(window, csa.Symbols)
		codes, markers := make([]byte, hi-lo), []uint32(nil)
		for i, symbol := range c.BWT[lo:hi] {
			if codes[i] = byte(symbol - 1); symbol == 0 {
				markers = append(markers, uint32(i))
			}
		}
		if err := out.BWT.PutBWT(0, window, codes, markers); err != nil {
			return err
		}
	}
	if c.Anchors == nil {
		return out.CommitBWT(ctx, to)
	}
	return out.Commit(ctx, to, c.Lengths, c.Anchors)
}

// Read returns the contents of a CSA.
func Read(csa *csafile.CSA) Contents {
	c := Contents{BWT: make([]uint16, csa.Symbols)}
	csa.BWT.BWT(c.BWT, 0)
	for sequence := range csa.Sequences {
		c.Lengths = append(c.Lengths, int64(csa.Text.Length(sequence)))
	}
	for piece := range csa.Text.Len() {
		c.Anchors = append(c.Anchors, csa.Text.Row(piece))
	}
	return c
}
