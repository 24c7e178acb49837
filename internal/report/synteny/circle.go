package synteny

import (
	"cmp"
	"math"
	"slices"
)

// As in follow.go, a ribbon's upper span is that of the guide. The ribbons are those of one record, in its order.

// opensElsewhere says whether a record looks like its guide, as a circle that was opened at another point.
// It must be wide enough for that to show and about as long, and some other opening must remove most of the disorder of its straight ribbons.
func (f *Figure) opensElsewhere(ribbons []ribbon, turned bool) bool {
	partners, partnersLen := map[uint64]bool{}, uint64(0)
	for _, r := range ribbons {
		if !partners[r.upper.record] {
			partners[r.upper.record] = true
			partnersLen += f.plot.layout.Length(r.upper.record)
		}
	}
	if length := f.plot.layout.Length(ribbons[0].lower.record); length < gapBins*f.plot.binLen || 4*min(length, partnersLen) < 3*max(length, partnersLen) {
		return false
	}
	straight := slices.DeleteFunc(slices.Clone(ribbons), func(r ribbon) bool { return f.against(r) != turned })
	if turned {
		slices.Reverse(straight)
	}
	disorders := f.disorders(straight)
	return slices.Min(disorders) < disorders[0]/2
}

// bestOrigin returns where to open a record so that its ribbons are least out of order.
func (f *Figure) bestOrigin(ribbons []ribbon, turned bool) uint64 {
	ribbons = slices.Clone(ribbons)
	if turned {
		slices.Reverse(ribbons)
	}
	disorders := f.disorders(ribbons)
	best := slices.Index(disorders, slices.Min(disorders))
	switch {
	case best == 0:
		return 0
	case turned:
		return ribbons[best].lower.to
	}
	return ribbons[best].lower.from
}

// disorders returns, for each ribbon, how far all would lie from their positions in the guide if the line began with it.
// Distances count matched letters alone, so that insertions add nothing.
func (f *Figure) disorders(ribbons []ribbon) []float64 {
	order := make([]int, len(ribbons))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(f.inGuide(ribbons[a]), f.inGuide(ribbons[b])) })
	inGuide, at := make([]float64, len(ribbons)), 0.0
	for _, i := range order {
		inGuide[i] = at
		at += float64(ribbons[i].weight)
	}
	disorders := make([]float64, len(ribbons))
	for first := range ribbons {
		at = 0
		for step := range ribbons {
			i := (first + step) % len(ribbons)
			disorders[first] += float64(ribbons[i].weight) * math.Abs(at-inGuide[i])
			at += float64(ribbons[i].weight)
		}
	}
	return disorders
}
