package synteny

import (
	"cmp"
	"math/bits"
	"slices"
)

const (
	// visibleBins is the width of a stretch that a reader would notice. A ribbon bridges any narrower gap.
	visibleBins = 2
	// gapBins is the widest gap that a ribbon bridges, if both genomes have it: a hundredth of the picture.
	gapBins = bins / 100
	// likeness is how nearly the two sides of a gap must have one length to count as the same stretch, as a divisor.
	likeness = 10
	// leastWeight is more letters than a stray piece of a repeat has. Small genomes need only a bin's worth.
	leastWeight = 100
	// sparseFactor is how much thinner than usual the matches of a ribbon may lie. Distant relatives, such as two prophages, have thinner ones.
	sparseFactor = 20
)

// span is the letters [from, to) of a record.
type span struct{ record, from, to uint64 }

func (s span) len() uint64 { return s.to - s.from }

func (s span) holds(t span) bool { return s.from <= t.from && t.to <= s.to }

func (s span) union(t span) span { return span{s.record, min(s.from, t.from), max(s.to, t.to)} }

// gapTo returns the letters between a span and one that goes on from it. They may overlap,
// as matches do on the two sides of an insertion.
func (s span) gapTo(t span) (gap uint64, goesOn bool) {
	return max(t.from, s.to) - s.to, s.from <= t.from && s.to <= t.to
}

// reach is the widest gaps that a ribbon bridges: of any kind, and of those that are alike in both genomes.
// A gap that is much longer in one is a stretch that the other lacks.
type reach struct{ unlike, alike uint64 }

func (r reach) bridges(upper, lower uint64) bool {
	longer, shorter := max(upper, lower), min(upper, lower)
	return longer <= r.unlike || longer <= r.alike && longer-shorter <= longer/likeness
}

// ribbon joins a span of one genome to a span of the next.
type ribbon struct {
	upper, lower span
	opposite     bool   // whether they lie on different strands, as the records are stored
	weight       uint64 // the letters in its matches; 0 if there is no ribbon
}

// leadsTo says whether the next ribbon goes on in both genomes, within reach.
func (r *ribbon) leadsTo(next *ribbon, within reach) bool {
	upperGap, upperGoesOn := r.upper.gapTo(next.upper)
	lowerGap, lowerGoesOn := r.lower.gapTo(next.lower)
	if r.opposite {
		lowerGap, lowerGoesOn = next.lower.gapTo(r.lower)
	}
	return upperGoesOn && lowerGoesOn && within.bridges(upperGap, lowerGap)
}

func (r *ribbon) holds(s *ribbon) bool { return r.upper.holds(s.upper) && r.lower.holds(s.lower) }

// absorb makes another ribbon part of this one, if the two are collinear.
func (r *ribbon) absorb(s *ribbon, within reach) bool {
	if r.weight == 0 || r.opposite != s.opposite || r.upper.record != s.upper.record || r.lower.record != s.lower.record {
		return false
	}
	if !r.leadsTo(s, within) && !s.leadsTo(r, within) && !r.holds(s) && !s.holds(r) {
		return false
	}
	whole := r.upper.union(s.upper)
	added := min(s.weight, whole.len()-r.upper.len()) // as matches may overlap
	r.weight = max(r.weight+added, s.weight)
	r.upper, r.lower = whole, r.lower.union(s.lower)
	return true
}

// addPair takes a match between a row and the one below. A chain bridges only a bin, so it hides nothing that could be seen.
func (p *Plot) addPair(r *row, match ribbon) {
	if !r.chain.absorb(&match, reach{unlike: p.binLen}) {
		p.closeChain(r)
		r.chain = match
	}
}

// closeChain offers a row's chain to each bin that it touches.
func (p *Plot) closeChain(r *row) {
	if r.chain.weight == 0 {
		return
	}
	from, to := p.extent(r.chain.upper)
	for bin := from / p.binLen; bin*p.binLen < to; bin++ {
		if p.lettersIn(bin, &r.chain) > p.lettersIn(bin, &r.bins[bin]) {
			r.bins[bin] = r.chain
		}
	}
	r.chain = ribbon{}
}

// extent returns where a span lies along its genome, as that is stored.
func (p *Plot) extent(s span) (from, to uint64) {
	from = p.layout.Offset(s.record, s.from)
	return from, from + s.len()
}

// lettersIn estimates how much of a chain's weight lies in a bin that it touches.
func (p *Plot) lettersIn(bin uint64, chain *ribbon) float64 {
	if chain.weight == 0 {
		return 0
	}
	from, to := p.extent(chain.upper)
	overlap := min(to, (bin+1)*p.binLen) - max(from, bin*p.binLen)
	return float64(chain.weight) * float64(overlap) / float64(to-from)
}

// ribbons turns the bins of a row into its ribbons, in order along the upper genome.
func (p *Plot) ribbons(r *row) []ribbon {
	p.closeChain(r)
	chains := slices.DeleteFunc(r.bins, func(chain ribbon) bool { return chain.weight == 0 })
	r.bins = nil
	slices.SortStableFunc(chains, func(a, b ribbon) int { return compareSpans(a.upper, b.upper) })
	joined := p.join(slices.Compact(chains))
	usual := density(joined...)
	strong := slices.DeleteFunc(joined, func(r ribbon) bool { return p.weak(r) || density(r) < usual/sparseFactor })
	return p.join(strong) // across the weak ones
}

func compareSpans(a, b span) int {
	return cmp.Or(cmp.Compare(a.record, b.record), cmp.Compare(a.from, b.from))
}

// join merges neighbours that are collinear, in place.
func (p *Plot) join(ribbons []ribbon) []ribbon {
	joined := ribbons[:0]
	for _, next := range ribbons {
		if len(joined) == 0 || !joined[len(joined)-1].absorb(&next, reach{unlike: visibleBins * p.binLen, alike: gapBins * p.binLen}) {
			joined = append(joined, next)
		}
	}
	return joined
}

// weak says whether a ribbon may be chance, or is a speck in both its records.
func (p *Plot) weak(r ribbon) bool {
	upperLen, lowerLen := p.layout.Length(r.upper.record), p.layout.Length(r.lower.record)
	chance := uint64(bits.Len64(upperLen) + bits.Len64(lowerLen)) // twice the longest match of random DNA of those lengths
	visible := min(p.binLen, upperLen, lowerLen) / 2
	return r.weight < max(chance, min(leastWeight, p.binLen)) || min(r.upper.len(), r.lower.len()) < visible
}

// swapped exchanges the two genomes.
func (r *ribbon) swapped() ribbon { return ribbon{r.lower, r.upper, r.opposite, r.weight} }

// cut divides a ribbon at an offset within its upper span, and the rest in proportion.
func (r *ribbon) cut(offset uint64) (left, right ribbon) {
	share := float64(offset-r.upper.from) / float64(r.upper.len())
	letters := uint64(share * float64(r.lower.len()))
	left, right = *r, *r
	left.upper.to, right.upper.from = offset, offset
	left.weight = uint64(share * float64(r.weight))
	right.weight -= left.weight
	if r.opposite {
		left.lower.from, right.lower.to = r.lower.to-letters, r.lower.to-letters
	} else {
		left.lower.to, right.lower.from = r.lower.from+letters, r.lower.from+letters
	}
	return left, right
}

// density returns the share of some ribbons that lies in matches.
func density(ribbons ...ribbon) float64 {
	var letters uint64
	for _, r := range ribbons {
		letters += r.upper.len()
	}
	return float64(weigh(ribbons)) / float64(max(letters, 1))
}

func weigh(ribbons []ribbon) (weight uint64) {
	for _, r := range ribbons {
		weight += r.weight
	}
	return weight
}
