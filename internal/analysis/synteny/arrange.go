package synteny

import (
	"cmp"
	"math"
	"slices"
)

// place is where a record lies on its genome's line, in letters.
type place struct {
	start, length float64
	turned        bool
}

// at returns where an offset in the record lies.
func (p place) at(offset uint64) float64 {
	if p.turned {
		return p.start + p.length - float64(offset)
	}
	return p.start + float64(offset)
}

func (p place) middle(s span) float64 { return (p.at(s.from) + p.at(s.to)) / 2 }

// line is a genome as it is drawn.
type line struct {
	records []uint64 // from left to right
	places  map[uint64]place
}

// arrange puts each record of a genome under the other end of its widest ribbon from the line above.
// Records without a ribbon come last, in their own order. A genome of one record stays as it is.
func (p *Plot) arrange(genome uint64, above line, ribbons []ribbon) line {
	l := line{records: slices.Clone(p.layout.Records(genome)), places: map[uint64]place{}}
	widest := map[uint64]ribbon{}
	for _, r := range ribbons {
		if best := widest[r.lower.record].lower; len(l.records) > 1 && r.lower.to-r.lower.from > best.to-best.from {
			widest[r.lower.record] = r
		}
	}
	for _, record := range l.records {
		wish := place{start: math.Inf(1), length: float64(p.layout.Length(record))}
		if r, ok := widest[record]; ok {
			upper := above.places[r.upper.record]
			wish.start, wish.turned = 0, r.inverted != upper.turned
			wish.start = upper.middle(r.upper) - wish.middle(r.lower)
		}
		l.places[record] = wish
	}
	slices.SortStableFunc(l.records, func(a, b uint64) int {
		return cmp.Compare(l.places[a].start+l.places[a].length/2, l.places[b].start+l.places[b].length/2)
	})
	next := 0.0
	for _, record := range l.records {
		final := l.places[record]
		final.start, next = next, next+final.length
		l.places[record] = final
	}
	return l
}
