package smem

import (
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/search"
)

// placesTogether is how many positions are looked up at once.
const placesTogether = 4 << 10

// Placer gives the first few places of each of some matches, one after another.
// It belongs to one goroutine.
type Placer struct {
	Source    *arrays.Source
	Directory *search.Directory
	Most      uint64 // for each match

	waiting   []Match // those whose positions have not all been looked up
	taken     uint64  // of the first of them
	positions []uint64
	next      int
}

// Start begins with other matches.
func (p *Placer) Start(matches []Match) {
	p.waiting, p.taken, p.positions, p.next = matches, 0, p.positions[:0], 0
}

// Count returns how many places a match gets.
func (p *Placer) Count(m *Match) uint64 { return min(m.Count(), p.Most) }

// Next returns the next place. It must be called Count times for each match in turn.
func (p *Placer) Next(m *Match) (search.Place, error) {
	if p.next == len(p.positions) {
		if err := p.lookUp(); err != nil {
			return search.Place{}, err
		}
	}
	from := p.positions[p.next]
	to := from + uint64(m.To-m.From)
	p.next++
	if to >= p.Source.CSA.Symbols {
		return search.Place{}, pastTheEnd(p.Source)
	}
	in, err := p.Directory.Holding(from)
	if err != nil {
		return search.Place{}, err
	}
	if to > in.End {
		return search.Place{}, pastTheEnd(p.Source)
	}
	place := p.Directory.Place(in, from, to)
	place.Reverse = !place.Reverse // the rows are those of the reverse complement
	return place, nil
}

func (p *Placer) lookUp() error {
	p.positions, p.next = p.positions[:0], 0
	for len(p.waiting) > 0 && len(p.positions) < placesTogether {
		m := &p.waiting[0]
		p.positions = append(p.positions, m.rows.Lo+p.taken)
		p.taken++
		if p.taken == p.Count(m) {
			p.waiting, p.taken = p.waiting[1:], 0
		}
	}
	return p.Source.Lookup(arrays.SA, p.positions)
}
