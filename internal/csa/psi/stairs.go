package psi

import "sort"

// The rows that start with exactly j copies of a letter form two steps. That of the runs which a lesser symbol follows
// lies j steps up from the first row of the letter, and the other j steps down from the last. A step has a row for each run of j or
// more, so the steps narrow only where some run has that length. Ψ takes each row one step back, and between two such
// lengths that is a mere shift. So the row of a suffix tells the length of its run.

// maxFlights bounds the time and the memory of listing them. It takes half its square in letters to have so many.
const maxFlights = 1 << 15

// A flight is consecutive steps of one width.
type flight struct {
	length uint64 // of the run in its first step
	offset uint64 // of that step, in rows from the foot of the stair
	width  uint64
}

// A stair is the steps on one side. Its last flight has no width, and only says where the others end.
type stair struct {
	foot    uint64 // C of the letter, or of the next
	ahead   uint64 // 1 or -1, which leads from the foot to longer runs
	flights []flight
}

// Stairs is the rows that start with a letter, by how many copies of it they start with.
// On damage its methods panic as package frame describes.
type Stairs struct {
	vector *Vector
	symbol uint16
	sides  [2]stair
}

// StairsOf returns those of a letter. The first call lists them, in a few ranks for each length that a run of it has.
func StairsOf(v *Vector, symbol uint16) *Stairs {
	if s := v.stairs[symbol].Load(); s != nil {
		return s
	}
	s := &Stairs{v, symbol, [2]stair{{foot: v.C(symbol), ahead: 1}, {foot: v.C(symbol + 1), ahead: ^uint64(0)}}}
	s.list(&s.sides[0])
	s.list(&s.sides[1])
	v.stairs[symbol].Store(s)
	return s
}

func (s *stair) edge(offset uint64) uint64 { return s.foot + s.ahead*offset }

func (s *stair) offsetOf(edge uint64) uint64 { return s.ahead * (edge - s.foot) }

func (s *stair) end() flight { return s.flights[len(s.flights)-1] }

// flightAt returns the index of the last one that starts at an offset or before.
func (s *stair) flightAt(offset uint64) int {
	return sort.Search(len(s.flights), func(i int) bool { return s.flights[i].offset > offset }) - 1
}

func (s *Stairs) list(side *stair) {
	rows := s.vector.C(s.symbol+1) - s.vector.C(s.symbol)
	widthAt := func(offset uint64) uint64 { return side.offsetOf(s.vector.Rank(s.symbol, side.edge(offset))) - offset }
	f := flight{length: 1}
	for len(side.flights) < maxFlights {
		if f.width = widthAt(f.offset); f.width == 0 {
			break
		}
		s.vector.file.Require(f.width <= rows-f.offset, "its ranks do not rise")
		// No step is wider than the one before, so a binary search finds the last of this width.
		reaches := func(step uint64) bool {
			return step < (rows-f.offset)/f.width && widthAt(f.offset+step*f.width) == f.width
		}
		beyond := uint64(1)
		for reaches(beyond) {
			beyond *= 2
		}
		steps := beyond/2 + 1 + uint64(sort.Search(int(beyond-beyond/2-1), func(i int) bool { return !reaches(beyond/2 + 1 + uint64(i)) }))
		side.flights = append(side.flights, f)
		f = flight{length: f.length + steps, offset: f.offset + steps*f.width}
	}
	side.flights = append(side.flights, flight{length: f.length, offset: f.offset})
}

// A Step is the rows on one side that start with a run of some length.
type Step struct {
	Length uint64
	// Ψ adds Shift to each row, and does so again up to Slides times in all.
	Shift, Slides uint64
}

// Step returns that of a row which starts with the letter. It reports false if the run is too long to be listed.
func (s *Stairs) Step(row uint64) (Step, bool) {
	side, offset := &s.sides[0], row-s.sides[0].foot
	if offset >= side.end().offset {
		side, offset = &s.sides[1], s.sides[1].foot-1-row
	}
	f := side.flights[side.flightAt(offset)]
	if f.width == 0 {
		return Step{}, false
	}
	slides := (offset - f.offset) / f.width
	return Step{f.length + slides, -side.ahead * f.width, slides}, true
}

// Descend returns where so many steps of Ψ take a row whose run is listed, and longer than that.
func (s *Stairs) Descend(row, steps uint64) uint64 {
	for steps > 0 {
		step, _ := s.Step(row)
		slides := min(step.Slides, steps)
		if slides == 0 { // into the next flight
			run := RunAt(s.vector, row)
			row, steps = run.Next+row-run.Row, steps-1
			s.vector.file.Require(run.Symbol == s.symbol, "its ranks do not rise")
		}
		row, steps = row+slides*step.Shift, steps-slides
	}
	return row
}
