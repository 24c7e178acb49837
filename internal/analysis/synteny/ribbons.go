package synteny

// gapBins is the widest gap that a ribbon bridges: a hundredth of the picture.
const gapBins = bins / 100

// span is the letters [from, to) of a record.
type span struct{ record, from, to uint64 }

// ribbon joins a span of one genome to a span of the next.
type ribbon struct {
	upper, lower span
	inverted     bool
	weight       uint64 // for an anchor, the length of the match that it is part of; 0 in an empty bin
}

// ribbons joins the anchors of a genome where they are collinear.
func (p *Plot) ribbons(genome uint64) (joined []ribbon) {
	for _, anchor := range p.anchors[genome] {
		if anchor.weight == 0 {
			continue
		}
		if len(joined) == 0 || !p.extend(&joined[len(joined)-1], anchor) {
			joined = append(joined, anchor)
		}
	}
	return joined
}

// extend adds the next anchor to a ribbon, if it goes on in the same direction in both genomes after a short gap.
func (p *Plot) extend(r *ribbon, next ribbon) bool {
	if r.inverted != next.inverted || r.upper.record != next.upper.record || r.lower.record != next.lower.record {
		return false
	}
	left, right := r.lower, next.lower
	if r.inverted {
		left, right = right, left
	}
	if !p.follows(r.upper, next.upper) || !p.follows(left, right) {
		return false
	}
	r.upper.to, r.lower.from, r.lower.to = next.upper.to, left.from, right.to
	return true
}

// follows lets two spans overlap, as matches do on the two sides of an insertion.
func (p *Plot) follows(left, right span) bool {
	return left.from <= right.from && left.to <= right.to && right.from <= left.to+gapBins*p.binLen
}
