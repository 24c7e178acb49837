package align

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/search"
)

// placesTogether is how many rows are looked up at once.
const placesTogether = 4 << 10

// Copy is a place of an allele.
type Copy struct {
	search.Place
	Allele int
}

// rank numbers the alleles from the best alignment down, and puts the sightings in that order.
func (h *harvest) rank() {
	renumber := sortAlleles(h.alleles, func(a, b *Allele) int { return cmp.Compare(b.merit, a.merit) })
	for i := range h.sightings {
		h.sightings[i].allele = renumber[h.sightings[i].allele]
	}
	slices.SortStableFunc(h.sightings, func(a, b sighting) int { return cmp.Compare(a.allele, b.allele) })
}

// sortAlleles returns the new number of each. Ties go by their strings.
func sortAlleles(alleles []*Allele, compare func(a, b *Allele) int) (renumber []int32) {
	before := slices.Clone(alleles)
	order := make([]int32, len(alleles))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(i, j int32) int {
		if c := compare(before[i], before[j]); c != 0 {
			return c
		}
		return bytes.Compare(before[i].digest[:], before[j].digest[:])
	})
	renumber = make([]int32, len(alleles))
	for number, old := range order {
		alleles[number], renumber[old] = before[old], int32(number)
	}
	return renumber
}

// trim keeps the first rows of the sightings, up to a limit. It returns how many those are, and whether they are all.
func (h *harvest) trim(most int) (rows int, all bool) {
	for i := range h.sightings {
		seen := &h.sightings[i]
		if room := uint64(most - rows); seen.rows.Len() > room {
			seen.rows.Hi, h.sightings = seen.rows.Lo+room, h.sightings[:i+1]
			return most, false
		}
		rows += int(seen.rows.Len())
	}
	return rows, true
}

// locate returns a copy for each of the rows of the sightings.
func (s *searcher) locate(ctx context.Context, rows int) ([]Copy, error) {
	copies := make([]Copy, 0, rows)
	positions := make([]uint64, 0, min(rows, placesTogether))
	owners := make([]*sighting, 0, cap(positions))
	for i := range s.harvest.sightings {
		seen := &s.harvest.sightings[i]
		for row := seen.rows.Lo; row < seen.rows.Hi; row++ {
			positions, owners = append(positions, row), append(owners, seen)
			if len(positions) < placesTogether && len(copies)+len(positions) < rows {
				continue
			}
			if err := cmp.Or(ctx.Err(), s.source.Lookup(arrays.SA, positions)); err != nil {
				return nil, err
			}
			for j, position := range positions {
				place, err := s.place(position, owners[j])
				if err != nil {
					return nil, err
				}
				copies = append(copies, Copy{place, int(owners[j].allele)})
			}
			positions, owners = positions[:0], owners[:0]
		}
	}
	return copies, nil
}

func (s *searcher) place(position uint64, seen *sighting) (search.Place, error) {
	in, err := s.directory.Holding(position)
	if err != nil {
		return search.Place{}, err
	}
	from := position + uint64(seen.offset)
	to := from + uint64(s.harvest.alleles[seen.allele].length())
	if to > in.End {
		return search.Place{}, s.source.Guard(func() { s.source.Samples.Table.Fail("a match runs past the end of its sequence") })
	}
	place := s.directory.Place(in, from, to)
	place.Reverse = !place.Reverse // the rows are those of the reverse complement
	return place, nil
}

// onePerPlace sorts copies by place, and drops each that is at the place of a better one that stays.
// The alleles are numbered from the best.
func onePerPlace(copies []Copy) []Copy {
	slices.SortFunc(copies, func(a, b Copy) int {
		switch {
		case a.Record != b.Record:
			return cmp.Compare(a.Record, b.Record)
		case a.From != b.From:
			return cmp.Compare(a.From, b.From)
		}
		return cmp.Compare(a.Allele, b.Allele)
	})
	for rest := copies; len(rest) > 0; {
		count, end := 1, rest[0].To
		for ; count < len(rest) && rest[count].Record == rest[0].Record && rest[count].From < end; count++ {
			end = max(end, rest[count].To)
		}
		if count > 1 {
			markRivals(rest[:count])
		}
		rest = rest[count:]
	}
	return slices.DeleteFunc(copies, func(c Copy) bool { return c.Allele == beaten })
}

// beaten is the allele of a copy that is dropped.
const beaten = -1

// markRivals takes a chain of overlapping copies. From the best on, each that is left beats the others at its place.
func markRivals(chain []Copy) {
	order := make([]int32, len(chain))
	var longest uint64
	for i, c := range chain {
		order[i], longest = int32(i), max(longest, c.To-c.From)
	}
	slices.SortFunc(order, func(i, j int32) int {
		a, b := &chain[i], &chain[j]
		return cmp.Or(cmp.Compare(a.Allele, b.Allele), cmp.Compare(a.From, b.From), cmp.Compare(strandOf(a), strandOf(b)))
	})
	for _, i := range order {
		winner := chain[i]
		if winner.Allele == beaten {
			continue
		}
		first := int(i)
		for first > 0 && chain[first-1].From+longest > winner.From {
			first--
		}
		for j := first; j < len(chain) && chain[j].From < winner.To; j++ {
			if j != int(i) && samePlace(winner, chain[j]) {
				chain[j].Allele = beaten
			}
		}
	}
}

func strandOf(c *Copy) int {
	if c.Reverse {
		return 1
	}
	return 0
}

// samePlace reports whether two copies in a record share more than half of the shorter.
func samePlace(a, b Copy) bool {
	from, to := max(a.From, b.From), min(a.To, b.To)
	return from < to && 2*(to-from) > min(a.To-a.From, b.To-b.From)
}

// number returns the alleles that have copies, from the commonest down, and gives the copies those numbers.
func number(alleles []*Allele, copies []Copy) []*Allele {
	for _, c := range copies {
		alleles[c.Allele].Copies++
	}
	renumber := sortAlleles(alleles, func(a, b *Allele) int { return cmp.Or(cmp.Compare(b.Copies, a.Copies), cmp.Compare(b.merit, a.merit)) })
	for i := range copies {
		copies[i].Allele = int(renumber[copies[i].Allele])
	}
	return slices.DeleteFunc(alleles, func(a *Allele) bool { return a.Copies == 0 })
}
