package synteny

import (
	"cmp"
	"math"
	"slices"
)

// In this file a ribbon's upper span is that of the guide, even if the guide is drawn below.

// endShare is the part of a record's matches, as a divisor, that makes one of its ends.
const endShare = 20

// follow puts each record of a row where its matches lie in a neighbouring row, the guide.
func (f *Figure) follow(row, guide int) {
	byRecord := f.ribbonsToGuide(row, guide)
	namesakes := pairOff(f.namesakes(links(f.bands[min(row, guide)])))
	f.lineUp(row, func(record uint64) (placement, bool) {
		ribbons := byRecord[record]
		if len(ribbons) == 0 {
			return placement{}, false
		}
		if namesakes.has(record) {
			return f.besideNamesake(record, namesakes[record], ribbons), true
		}
		if f.pieces[row] > 1 {
			ribbons = toBestPartner(ribbons) // how the guide's contigs lie to one another may mean nothing
		}
		return f.wish(record, ribbons), true
	})
}

// besideNamesake keeps a chromosome in the place of its namesake, whatever it has swapped with others.
// No order undoes a swap, and one that tried would be passed on to the genomes beyond.
func (f *Figure) besideNamesake(record, namesake uint64, ribbons []ribbon) placement {
	at := f.wish(record, slices.DeleteFunc(ribbons, func(r ribbon) bool { return r.upper.record != namesake }))
	at.start = f.placements[namesake].centre() - at.length/2
	return at
}

// ribbonsToGuide returns those of each record of a row that has some.
func (f *Figure) ribbonsToGuide(row, guide int) map[uint64][]ribbon {
	byRecord := map[uint64][]ribbon{}
	for _, r := range f.bands[min(row, guide)] {
		if guide > row {
			r = r.swapped()
		}
		byRecord[r.lower.record] = append(byRecord[r.lower.record], f.cutAtOrigin(r)...)
	}
	return byRecord
}

// lineUp puts the records of a row side by side, in the order of their wishes. Those that have none come last, as they are stored.
func (f *Figure) lineUp(row int, wish func(record uint64) (placement, bool)) {
	records := slices.Clone(f.plot.layout.Records(f.plot.rows[row].genome))
	for _, record := range records {
		at, ok := wish(record)
		if !ok {
			at = placement{start: math.Inf(1), length: float64(f.plot.layout.Length(record))}
		}
		f.placements[record] = at
	}
	slices.SortStableFunc(records, func(a, b uint64) int { return cmp.Compare(f.placements[a].centre(), f.placements[b].centre()) })
	next := 0.0
	for _, record := range records {
		f.placements[record].start = next
		next += f.placements[record].length
	}
}

// toBestPartner keeps the ribbons to that record of the guide which has most of their weight.
func toBestPartner(ribbons []ribbon) []ribbon {
	weights, best := map[uint64]uint64{}, ribbons[0].upper.record
	for _, r := range ribbons {
		weights[r.upper.record] += r.weight
		if weights[r.upper.record] > weights[best] {
			best = r.upper.record
		}
	}
	return slices.DeleteFunc(ribbons, func(r ribbon) bool { return r.upper.record != best })
}

// wish returns the placement in which a record would lie beside its matches in the guide.
func (f *Figure) wish(record uint64, ribbons []ribbon) placement {
	at := placement{length: float64(f.plot.layout.Length(record))}
	slices.SortStableFunc(ribbons, func(a, b ribbon) int { return compareSpans(a.lower, b.lower) })
	at.turned = f.runsBackwards(ribbons)
	if f.opensElsewhere(ribbons, at.turned) {
		alongGuide := slices.Clone(ribbons) // a circle's own ends mean nothing
		slices.SortStableFunc(alongGuide, func(a, b ribbon) int { return cmp.Compare(f.inGuide(a), f.inGuide(b)) })
		at.turned = f.runsBackwards(alongGuide)
		at.origin = f.bestOrigin(ribbons, at.turned) % f.plot.layout.Length(record)
	}
	var heaviest ribbon
	for _, r := range ribbons {
		if f.against(r) == at.turned && r.weight >= heaviest.weight {
			heaviest = r
		}
	}
	at.start = f.inGuide(heaviest) - at.middle(heaviest.lower)
	return at
}

// inGuide returns the middle of a ribbon on the guide's line.
func (f *Figure) inGuide(r ribbon) float64 { return f.placements[r.upper.record].middle(r.upper) }

// against says whether a ribbon is crossed unless its lower record is turned.
func (f *Figure) against(r ribbon) bool { return r.opposite != f.placements[r.upper.record].turned }

// runsBackwards says whether a record must be turned. If its two ends agree they decide,
// since one inversion in the middle is likelier than one at each end. Otherwise most of its matches do.
func (f *Figure) runsBackwards(ribbons []ribbon) bool {
	total := weigh(ribbons)
	fromLast := slices.Clone(ribbons)
	slices.Reverse(fromLast)
	if end := total/endShare + 1; f.mostlyAgainst(ribbons, end) == f.mostlyAgainst(fromLast, end) {
		return f.mostlyAgainst(ribbons, end)
	}
	return f.mostlyAgainst(ribbons, total)
}

// mostlyAgainst weighs the first so many letters of the ribbons.
func (f *Figure) mostlyAgainst(ribbons []ribbon, letters uint64) bool {
	var with, against uint64
	for _, r := range ribbons {
		weight := min(r.weight, letters-with-against)
		if f.against(r) {
			against += weight
		} else {
			with += weight
		}
	}
	return against > with
}
