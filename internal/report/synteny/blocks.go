package synteny

import "iter"

// Direction is how the two sides of a ribbon run, as they are drawn.
type Direction string

// The directions.
const (
	Same     Direction = "same"
	Inverted Direction = "inverted"
	// Unknown is a crossed ribbon that turning one of its records would set straight.
	Unknown Direction = "unknown"
)

// Side is the letters [From, To) of a record, on its forward strand.
type Side struct{ Genome, Record, From, To uint64 }

// Block is a ribbon in the coordinates of its records.
type Block struct {
	Upper, Lower Side
	Opposite     bool // whether the sides match on different strands
	Direction    Direction
}

// Blocks yields the ribbons from the top, and in each band along the upper genome as it is stored.
func (f *Figure) Blocks() iter.Seq[Block] {
	side := func(s span) Side { return Side{f.plot.layout.Of(s.record), s.record, s.from, s.to} }
	return func(yield func(Block) bool) {
		for _, band := range f.bands {
			for i, direction := range f.directions(band) {
				if r := band[i]; !yield(Block{side(r.upper), side(r.lower), r.opposite, direction}) {
					return
				}
			}
		}
	}
}

// directions judges the ribbons of a band. A crossed one is an inversion only if a fair part
// of what its two records share is straight, for then no way of turning them removes it.
func (f *Figure) directions(band []ribbon) []Direction {
	const fairShare = 2 * endShare // as a divisor; ends that decide a record's direction have this much
	all, straight := map[pair]uint64{}, map[pair]uint64{}
	for _, r := range band {
		records := r.records()
		all[records] += r.weight
		if !f.crossed(r) {
			straight[records] += r.weight
		}
	}
	directions := make([]Direction, len(band))
	for i, r := range band {
		switch records := r.records(); {
		case !f.crossed(r):
			directions[i] = Same
		case fairShare*straight[records] >= all[records]:
			directions[i] = Inverted
		default:
			directions[i] = Unknown
		}
	}
	return directions
}
