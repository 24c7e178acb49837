package tree

import "github.com/slcp/slcp/internal/csa/psi"

const (
	// shallowLanes is how many runs are searched together, with a lane of the kernels for each row of a pair.
	shallowLanes = psi.Batch / 2
	// shallowDepth is more than most rows share by chance.
	shallowDepth = 24
)

// shallowSearch is a corridor for many pairs at once, which never leaves Ψ. Most long runs reach from
// the copies of one locus to those of another, and so have a low least value. In a batch,
// each step towards it is ten times as quick.
type shallowSearch struct {
	// The pairs that start step i are owners[i][:counts[i]], and the symbols of their guides are symbols[i].
	// The guide of a pair is its row on the side of the wanted one.
	owners  [shallowDepth][shallowLanes]uint8
	symbols [shallowDepth][shallowLanes]uint16
	counts  [shallowDepth]int
}

// settle finds those of up to shallowLanes minima that are below shallowDepth, and appends the others to deep.
func (s *shallowSearch) settle(bwt *psi.Vector, minima []Minimum, wanted tie, deep []*Minimum) []*Minimum {
	s.forward(bwt, minima, wanted)
	s.backward(bwt, minima, wanted)
	for i := range minima {
		if minima[i].Least == shallowDepth {
			deep = append(deep, &minima[i])
		}
	}
	return deep
}

// forward steps each pair until it differs, and sets Least to the number of steps.
func (s *shallowSearch) forward(bwt *psi.Vector, minima []Minimum, wanted tie) {
	var (
		rows            [psi.Batch]uint64
		symbols, unused [psi.Batch]uint16
		open            [shallowLanes]uint8
	)
	for i := range minima {
		rows[2*i], rows[2*i+1] = minima[i].Rows.outerPair()
		open[i], minima[i].Least = uint8(i), 0
	}
	count, guide := len(minima), 1
	if wanted == firstRow {
		guide = 0
	}
	for step := range shallowDepth {
		bwt.Psi(rows[:2*count], rows[:], symbols[:], unused[:])
		s.owners[step], s.counts[step] = open, count
		count = 0
		for lane, owner := range s.owners[step][:s.counts[step]] {
			s.symbols[step][lane] = symbols[2*lane+guide]
			if symbol := symbols[2*lane]; symbol == symbols[2*lane+1] && symbol != 0 {
				open[count], rows[2*count], rows[2*count+1] = owner, rows[2*lane], rows[2*lane+1]
				minima[owner].Least++
				count++
			}
		}
	}
}

// backward sets At to the inner border of the rows that start with all that the guide has spelled, by backward search.
func (s *shallowSearch) backward(bwt *psi.Vector, minima []Minimum, wanted tie) {
	var (
		rows    [shallowLanes]uint64
		symbols [shallowLanes]uint16
		ranked  [shallowLanes]*Minimum
		ended   [shallowLanes]bool
	)
	for step := shallowDepth - 1; step >= 0; step-- {
		count := 0
		for lane, owner := range s.owners[step][:s.counts[step]] {
			switch m, symbol := &minima[owner], s.symbols[step][lane]; {
			case m.Least == shallowDepth || ended[owner]:
			case symbol == 0 && wanted == firstRow: // the guide is a child of its own
				m.At, ended[owner] = m.Rows.From, true
			case symbol == 0:
				m.At, ended[owner] = m.Rows.To-1, true
			case m.Least == uint64(step) && wanted == firstRow:
				m.At = bwt.C(symbol + 1)
			case m.Least == uint64(step):
				m.At = bwt.C(symbol)
			default:
				rows[count], symbols[count], ranked[count] = m.At, symbol, m
				count++
			}
		}
		bwt.RankAll(symbols[:count], rows[:count])
		for i, m := range ranked[:count] {
			m.At = rows[i]
		}
	}
}
