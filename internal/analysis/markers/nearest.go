package markers

import (
	"context"
	"slices"
)

// widening is the factor by which the tolerance grows. A pass takes longer the more heads it tolerates.
const widening = 8

// nearestMiss returns the first k-mer of the group In among those that miss the limits by the fewest genomes,
// or nil if the group has none.
func (s *search) nearestMiss(ctx context.Context) (*Marker, error) {
	var out uint64
	for _, group := range s.Groups {
		if group == Out {
			out++
		}
	}
	l := &limits{minIn: s.MinIn, maxOut: s.MaxOut}
	widest := l.miss(1, out)
	best, least := end{}, uint64(noEdge)
	for tolerance := uint64(0); least == noEdge && tolerance < widest; {
		tolerance = min(max(tolerance, 1)*widening, widest)
		l.tolerance.Store(tolerance)
		err := s.pass(ctx, l, 0, func(e end) error {
			if miss := l.miss(uint64(e.in), uint64(e.out)); miss < least || miss == least && e.edge < best.edge {
				best, least = e, miss
				l.tolerance.Store(miss)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	if least == noEdge {
		return nil, nil
	}
	var nearest Marker
	speller, err := newSpeller(s, s.K, func(m Marker) error {
		nearest, nearest.Letters = m, slices.Clone(m.Letters)
		return nil
	})
	if err != nil {
		return nil, err
	}
	defer speller.close()
	return &nearest, speller.spell(ctx, []stretch{{best.edge / 2, 1, best.counts}})
}
