package synteny

// placement is how a record lies on its genome's line, in letters.
type placement struct {
	start, length float64
	origin        uint64 // where the record is opened, as a circle would be; 0 leaves it whole
	turned        bool
}

// ends returns where the first and the last letter of a span lie. It must not hold the origin.
func (p placement) ends(s span) (first, last float64) {
	first = float64(s.from) - float64(p.origin)
	if first < 0 {
		first += p.length
	}
	last = first + float64(s.len())
	if p.turned {
		first, last = p.length-first, p.length-last
	}
	return p.start + first, p.start + last
}

func (p placement) centre() float64 { return p.start + p.length/2 }

func (p placement) middle(s span) float64 {
	first, last := p.ends(s)
	return (first + last) / 2
}

// cutAtOrigin returns the parts of a ribbon that are whole on the upper line, but for a sliver.
func (f *Figure) cutAtOrigin(r ribbon) []ribbon {
	origin := f.placements[r.upper.record].origin
	if origin <= r.upper.from || r.upper.to <= origin {
		return []ribbon{r}
	}
	left, right := r.cut(origin)
	switch sliver := min(f.plot.binLen, r.upper.len()) / 2; {
	case left.upper.len() < sliver:
		return []ribbon{right}
	case right.upper.len() < sliver:
		return []ribbon{left}
	}
	return []ribbon{left, right}
}

// parts returns those of a ribbon that are whole on both lines.
func (f *Figure) parts(r ribbon) (parts []ribbon) {
	for _, wholeAbove := range f.cutAtOrigin(r) {
		for _, whole := range f.cutAtOrigin(wholeAbove.swapped()) {
			parts = append(parts, whole.swapped())
		}
	}
	return parts
}

// crossed says whether the two sides of a ribbon run opposite ways, as they are drawn.
func (f *Figure) crossed(r ribbon) bool {
	return r.opposite != (f.placements[r.upper.record].turned != f.placements[r.lower.record].turned)
}

// corners returns where those of a ribbon lie: two on the upper line, and then their partners in reverse.
func (f *Figure) corners(r ribbon) (corners [4]float64) {
	corners[0], corners[1] = f.placements[r.upper.record].ends(r.upper)
	corners[3], corners[2] = f.placements[r.lower.record].ends(r.lower)
	if r.opposite {
		corners[2], corners[3] = corners[3], corners[2]
	}
	return corners
}
