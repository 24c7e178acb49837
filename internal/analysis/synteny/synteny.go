// Package synteny draws genomes as lines, one under the other, with ribbons where neighbours match.
//
// Memory does not grow with the matches. Each genome is cut into bins of about a pixel, and a bin keeps
// the longest match that it shares with the genome below. Collinear bins are then joined into
// ribbons (ribbons.go). The records of a draft come in no useful order, so they are put in
// order and turned to follow the genome above (arrange.go), and the result is drawn (draw.go).
package synteny

import (
	"fmt"

	"github.com/slcp/slcp/internal/analysis/genome"
)

const (
	// MaxGenomes is the most that one picture shows.
	MaxGenomes = 2000
	// bins is how many the longest genome has.
	bins = 1500
	// ribbonBytes is the size of a ribbon, and placeBytes what a record takes while it is arranged.
	ribbonBytes, placeBytes = 64, 96
)

// Plot collects matches.
type Plot struct {
	layout  *genome.Layout
	longest uint64     // of the genomes; at least 1
	binLen  uint64     // in letters
	anchors [][]ribbon // for each genome but the last, by bin
}

// Bytes bounds what the plot of some genomes holds, until it has been written.
func Bytes(genomes, records uint64, format Format) int64 {
	const fontBytes = 16 << 20
	bytes := int64(genomes*(bins+1)*ribbonBytes+records*placeBytes) + fontBytes
	if format == PNG {
		bytes += pixelBytes(int(genomes))
	}
	return bytes
}

// Check returns an error if there are too many genomes to draw.
func Check(genomes uint64) error {
	if genomes > MaxGenomes {
		return fmt.Errorf("a plot shows at most %d genomes, and there are %d; leave out --plot, or group the records with --genomes", MaxGenomes, genomes)
	}
	return nil
}

// New returns an empty plot.
func New(layout *genome.Layout) *Plot {
	p := &Plot{layout: layout, longest: 1}
	for g := range layout.Len() {
		p.longest = max(p.longest, layout.Total(g))
	}
	p.binLen = p.longest/bins + 1
	for g := range layout.Len() - 1 {
		p.anchors = append(p.anchors, make([]ribbon, layout.Total(g)/p.binLen+1))
	}
	return p
}

// Add takes a match, whose copies are in the order of their genomes.
func (p *Plot) Add(length uint64, copies []genome.Copy) {
	for i, lower := range copies[1:] {
		if upper := copies[i]; lower.Genome == upper.Genome+1 {
			p.addPair(length, upper, lower)
		}
	}
}

// addPair offers each bin the part of a match that lies in it.
func (p *Plot) addPair(length uint64, upper, lower genome.Copy) {
	start := p.layout.Offset(upper)
	for from, to := uint64(0), uint64(0); from < length; from = to {
		bin := (start + from) / p.binLen
		to = min((bin+1)*p.binLen-start, length)
		anchor := &p.anchors[upper.Genome][bin]
		if anchor.weight >= length {
			continue
		}
		*anchor = ribbon{
			upper: span{upper.Record, upper.From + from, upper.From + to}, lower: span{lower.Record, lower.From + from, lower.From + to},
			inverted: upper.Reverse != lower.Reverse, weight: length,
		}
		if anchor.inverted {
			anchor.lower.from, anchor.lower.to = lower.From+length-to, lower.From+length-from
		}
	}
}
