package merge

import "github.com/slcp/slcp/internal/csa/psi"

// shuffler is one worker's room for a window.
type shuffler struct {
	large, small *psi.Vector
	out          *psi.Builder
	worker       int

	largeBits, smallBits       []uint64
	ones, largeRuns, smallRuns []psi.Ones
}

// span is the rows [lo, hi) of one side.
type span struct{ lo, hi uint64 }

// spans returns the rows of each side that a window holds.
func (m *merger) spans(window int, mask *mask) (large, small span) {
	lo, hi := m.geometry.Window(window, m.rows())
	small = span{mask.before, mask.before + mask.ones}
	large = span{lo - small.lo, hi - small.hi}
	m.small.File.Require(small.hi <= m.small.Symbols && large.hi <= m.large.Symbols, "its ranks do not fit the other CSA")
	return large, small
}

// settle gives a mask the form that suits the runs of its window, and counts it.
func (m *merger) settle(mask *mask, large, small span) {
	if !mask.dense && m.large.BWT.RunsOver(large.lo, large.hi)+m.small.BWT.RunsOver(small.lo, small.hi) > mask.size/rowsPerRun {
		mask.makeDense()
	}
	mask.count()
}

// shuffle puts a window of the merged BWT.
func (s *shuffler) shuffle(window int, m *mask, large, small span) error {
	for symbol := range uint16(s.large.Symbols()) {
		var err error
		switch {
		case lacks(s.large, symbol) && lacks(s.small, symbol):
		case m.dense:
			err = s.shuffleBits(window, m, symbol, large, small)
		default:
			err = s.shuffleRuns(window, m, symbol, large, small)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func lacks(bwt *psi.Vector, symbol uint16) bool { return bwt.C(symbol) == bwt.C(symbol+1) }

func (s *shuffler) shuffleBits(window int, m *mask, symbol uint16, large, small span) error {
	s.largeBits, s.smallBits = zeroed(s.largeBits, m.size), zeroed(s.smallBits, m.size)
	s.large.Bits(s.largeBits, symbol, large.lo, large.hi)
	s.small.Bits(s.smallBits, symbol, small.lo, small.hi)
	return s.out.Put(s.worker, window, m.size, symbol, func(bitmap []uint64) {
		psi.Interleave(bitmap, m.bitmap[:(m.size+63)/64], s.largeBits, s.smallBits)
	})
}

func (s *shuffler) shuffleRuns(window int, m *mask, symbol uint16, large, small span) error {
	s.ones = s.large.AppendOnes(s.ones[:0], symbol, large.lo, large.hi)
	s.largeRuns = m.spread(s.largeRuns[:0], s.ones, false)
	s.ones = s.small.AppendOnes(s.ones[:0], symbol, small.lo, small.hi)
	s.smallRuns = m.spread(s.smallRuns[:0], s.ones, true)
	s.ones = s.ones[:0]
	for a, b := s.largeRuns, s.smallRuns; len(a)+len(b) > 0; {
		if len(b) == 0 || len(a) > 0 && a[0].Start < b[0].Start {
			s.ones, a = appendJoined(s.ones, a[0]), a[1:]
		} else {
			s.ones, b = appendJoined(s.ones, b[0]), b[1:]
		}
	}
	return s.out.PutRuns(s.worker, window, m.size, symbol, s.ones)
}
