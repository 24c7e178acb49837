// Package synteny draws genomes as lines, one under the other, with ribbons where neighbours match.
//
// Memory does not grow with the matches. They are chained as they come, each genome is cut into bins of about
// a pixel, and a bin keeps the chain that fills most of it. What is left is joined into ribbons (ribbons.go).
//
// The order, strand and origin in which records are stored mean nothing, so each line follows a neighbour
// (follow.go, circle.go), outwards from the reference, which stays as it is stored (arrange.go). A ribbon that is then still
// crossed counts as an inversion only if its two records also run the same way elsewhere (blocks.go). One that joins two
// different chromosomes is a move (counterparts.go, moves.go). The result is drawn (draw.go), with its text (labels.go, names.go).
package synteny

import (
	"fmt"
	"hash/maphash"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/analysis/region"
)

const (
	// MaxGenomes is the most that one picture shows, and LegibleGenomes the most that fit a page or a screen.
	MaxGenomes, LegibleGenomes = 2000, 100
	// bins is how many the longest genome has.
	bins = 1500
	// ribbonBytes is the size of a ribbon, and placeBytes what a record takes while it is arranged.
	ribbonBytes, placeBytes = 64, 112
)

// Plot collects matches. Its rows are the genomes that it shows, from the top.
type Plot struct {
	layout  *genome.Layout
	names   region.Names // of the records
	rows    []row
	rowOf   []*row // by genome; nil if it is not shown
	longest uint64 // of the genomes shown; at least 1
	binLen  uint64 // in letters
	matches uint64 // so far

	// fingerprints sums up, by record, which matches it holds and where. Equal records have equal ones.
	fingerprints []uint64
	seed         maphash.Seed
}

// row is a genome, and what joins it to the one below.
type row struct {
	genome uint64
	below  *row // nil in the last

	latest uint64     // the number of the last match that it holds
	copy   index.Copy // of that match

	chain ribbon   // the one that the next match may extend
	bins  []ribbon // the best chain of each
}

// Bytes bounds what a plot holds that shows some of the genomes, but for its picture.
func Bytes(shown, genomes, records uint64) int64 {
	return int64(shown*(bins+4)*ribbonBytes + 8*genomes + records*placeBytes)
}

// PictureBytes bounds what it takes to write the picture.
func PictureBytes(shown uint64, format Format) int64 {
	const fontBytes = 16 << 20
	if format == PNG {
		return fontBytes + pixelBytes(int(shown))
	}
	return fontBytes
}

// Check returns an error if there are too many genomes to draw.
func Check(shown uint64) error {
	if shown > MaxGenomes {
		return fmt.Errorf("a plot shows at most %d genomes, and there are %d; choose some with --plot-genomes, or group the records with --genomes", MaxGenomes, shown)
	}
	return nil
}

// New returns an empty plot of some genomes, which are two or more and all differ.
func New(layout *genome.Layout, names region.Names, shown []uint64) *Plot {
	p := &Plot{layout: layout, names: names, rows: make([]row, len(shown)), rowOf: make([]*row, layout.Len()), longest: 1, seed: maphash.MakeSeed()}
	p.fingerprints = make([]uint64, names.Len)
	for i, g := range shown {
		p.rows[i].genome, p.rowOf[g] = g, &p.rows[i]
		p.longest = max(p.longest, layout.Total(g))
	}
	p.binLen = p.longest/bins + 1
	for i, g := range shown[:len(shown)-1] {
		p.rows[i].below = &p.rows[i+1]
		p.rows[i].bins = make([]ribbon, layout.Total(g)/p.binLen+1)
	}
	return p
}

// Add takes the next match. They come in order along some genome, so that most continue the one before.
func (p *Plot) Add(length uint64, copies []index.Copy) {
	p.matches++
	for _, c := range copies {
		if r := p.rowOf[c.Genome]; r != nil {
			r.latest, r.copy = p.matches, c
			p.fingerprints[c.Record] += maphash.Comparable(p.seed, [2]uint64{p.matches, c.From})
		}
	}
	for _, c := range copies {
		if r := p.rowOf[c.Genome]; r != nil && r.below != nil && r.below.latest == p.matches {
			lower := r.below.copy
			p.addPair(r, ribbon{
				upper:    span{c.Record, c.From, c.From + length},
				lower:    span{lower.Record, lower.From, lower.From + length},
				opposite: c.Reverse != lower.Reverse,
				weight:   length,
			})
		}
	}
}
