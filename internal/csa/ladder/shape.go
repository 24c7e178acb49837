package ladder

import (
	"math/bits"

	"github.com/slcp/slcp/internal/sys/job"
)

const (
	// leastRunLength is the n/R from which a ladder pays.
	leastRunLength = 32

	maxLevels  = 4
	maxContext = 16
	maxRatio   = 8
	// bandRuns is about how many runs a band has, and runsPerTop how many there are for each row of the top.
	bandRuns, runsPerTop = 16, 2
	// A band has up to wideBandRuns instead, as far as the top keeps fewestTopBands. An edge of a band keeps the suffixes on its
	// two sides from jumping together, and in a satellite those of one long match lie thousands of rows apart.
	wideBandRuns, fewestTopBands = 256, 64
)

// Shape decides, with the CSA, every byte of a ladder.
type Shape struct {
	BandShift uint64 // a band has about 1<<BandShift rows
	Context   uint64 // rows that start with the same this many symbols share a band, if they are few enough
	Ratio     uint64 // of the rows of one level to those of the next
	Levels    uint64 // with rungs, Ψ not counted; the top is one more
}

// Pays reports whether a text of n symbols and that many runs is better served with a ladder.
func Pays(n, runs uint64) bool { return n/runs >= leastRunLength }

// ShapeFor returns the shape for a text of n symbols and that many runs. The top gets about
// a row for every two runs, and no less than one for every two anchors.
func ShapeFor(n, runs uint64, g job.Geometry) Shape {
	runLength := max(n/runs, 1)
	s := Shape{
		BandShift: uint64(min(uint(bits.Len64(bandRuns*runLength)-1), g.AnchorShift)),
		Context:   uint64(g.AnchorShift) + 4,
		Ratio:     maxRatio,
		Levels:    1,
	}
	thinning := min(runsPerTop*runLength, 2<<g.AnchorShift)
	for s.thinning() < thinning {
		s.Levels++
	}
	for s.Ratio = 2; s.thinning() < thinning; {
		s.Ratio++
	}
	wide := min(wideBandRuns*runLength, n/s.thinning()/fewestTopBands, 1<<min(g.AnchorShift+3, maxRungShift))
	s.BandShift = max(s.BandShift, uint64(bits.Len64(wide|1)-1))
	return s
}

// thinning returns about how many rows there are for each of the top.
func (s Shape) thinning() uint64 {
	product := s.Ratio
	for range s.Levels {
		product *= s.Ratio
	}
	return product
}

// Steps returns about how many steps take a row to the top.
func (s Shape) Steps() uint64 { return (s.Levels + 1) * s.Ratio }

func (s Shape) top() int { return int(s.Levels) + 1 }

// level returns that of a band. Multiples of the golden ratio spread each level evenly.
func (s Shape) level(band uint64) (level int) {
	const golden = 0x9e3779b97f4a7c15
	for limit := ^uint64(0) / s.Ratio; level < s.top() && band*golden <= limit; limit /= s.Ratio {
		level++
	}
	return level
}

func (s Shape) valid() bool {
	return s.BandShift <= maxRungShift && s.Context >= 1 && s.Context <= maxContext && s.Ratio >= 2 && s.Ratio <= 64 && s.Levels >= 1 && s.Levels <= maxLevels
}
