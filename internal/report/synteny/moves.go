package synteny

import (
	"maps"
	"slices"
)

// homes returns where each record belongs in the other row: with its namesake, or else with the record that shares the most.
func homes(all []link, namesakes pairing) map[uint64]uint64 {
	home := map[uint64]uint64{}
	for _, l := range slices.Backward(all) {
		home[l.upper], home[l.lower] = l.lower, l.upper
	}
	maps.Copy(home, namesakes)
	return home
}

// moves returns the pairs under a row that share a part, though neither is the other's home. The heaviest come first.
// Contigs that merely overlap do not count: at one end of the part, both records must go on, and with other partners.
func (f *Figure) moves(row int) (moved []pair, counterparts pairing) {
	band := f.bands[row]
	all := links(band)
	namesakes := f.namesakes(all)
	counterparts = pairOff(slices.Concat(namesakes, all))
	home := homes(all, pairOff(namesakes))
	sides := map[uint64][]ribbon{} // by record, with its span as the upper one
	for _, r := range band {
		sides[r.upper.record] = append(sides[r.upper.record], r)
		sides[r.lower.record] = append(sides[r.lower.record], r.swapped())
	}
	goesOn := func(r ribbon, rightwards bool) bool {
		return slices.ContainsFunc(sides[r.upper.record], func(other ribbon) bool {
			isBeyond := other.upper.from > r.upper.from == rightwards
			return isBeyond && other.lower.record != r.lower.record && other.upper.len() >= visibleBins*f.plot.binLen
		})
	}
	forks := func(r ribbon, rightwards bool) bool {
		return goesOn(r, rightwards) && goesOn(r.swapped(), rightwards != r.opposite)
	}
	for _, l := range all {
		if home[l.upper] != l.lower && home[l.lower] != l.upper && (forks(l.first, false) || forks(l.last, true)) {
			moved = append(moved, l.pair)
		}
	}
	return moved, counterparts
}
