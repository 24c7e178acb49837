package align

import (
	"slices"

	"github.com/slcp/slcp/internal/csa/psi"
)

// turner is a branch that is complete on the left, while the rows of its reverse complement are found.
type turner struct {
	*branch
	searched int // of its letters, and then of its seed
}

// queueTurn sets a branch to grow to the right of its seed.
func (s *searcher) queueTurn(b *branch, atMarker bool) {
	b.rows = psi.Range{Lo: 0, Hi: s.source.CSA.Symbols}
	if atMarker { // on the other strand, a marker follows the string
		b.rows.Hi = s.source.CSA.Sequences
	}
	slices.Reverse(b.letters)
	seed := &b.anchors[0]
	seed.loose = int32(len(b.letters))
	b.side, b.anchored, b.at, b.spareLeft = right, true, int(seed.from+seed.length), b.spare
	s.turning = append(s.turning, turner{branch: b})
}

// turn searches a batch of those branches from their first letters on, and puts them among those that wait.
func (s *searcher) turn() {
	rest := max(len(s.turning)-lanes, 0)
	batch, codes := s.turning[rest:], s.query.codes(right)
	for len(batch) > 0 {
		for i, t := range batch {
			var letter byte
			if inSeed := t.searched - len(t.letters); inSeed >= 0 {
				letter = codes[int(t.anchors[0].from)+inSeed]
			} else {
				letter = t.letters[t.searched]
			}
			s.symbols[i], s.ranges[i] = symbolOf[right][letter], t.rows
		}
		s.bwt.RankRanges(s.symbols[:len(batch)], s.ranges[:len(batch)])
		s.meter.work += int64(len(batch))
		kept := batch[:0]
		for i, t := range batch {
			t.rows = s.ranges[i]
			if t.searched++; t.searched < len(t.letters)+s.seed {
				kept = append(kept, t)
			} else {
				s.waiting = append(s.waiting, t.branch)
			}
		}
		batch = kept
	}
	s.turning = s.turning[:rest]
}
