package align

import (
	"context"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/prefix"
	"github.com/slcp/slcp/internal/query/search"
)

const (
	// lanes is how many branches step together.
	lanes = psi.Batch
	// roundsPerCheck is how many steps the lanes take between looks at the context.
	roundsPerCheck = 1 << 10
	// noLetter says that all the rows of a branch are at the end of a sequence.
	noLetter = 0xff
)

// searcher aligns one query at a time, on one goroutine.
type searcher struct {
	source    *arrays.Source
	bwt       *psi.Vector
	directory *search.Directory
	prefixes  *prefix.Table
	rules     Rules

	query     query
	seed      int // its length
	leastSpan int // the letters of the query that make the coverage
	meter     meter
	seeds     seeds
	tracer    tracer
	harvest   harvest

	active  []*branch // in the lanes
	waiting []*branch // for a lane
	turning []turner
	unused  []*branch

	// What a step knows of each lane.
	unexplained [lanes]uint64 // rows whose next letter has not been found
	heirs       [lanes]heir

	// A batch of ranks.
	symbols [lanes]uint16
	ranges  [lanes]psi.Range
}

// heir is the first letter that is found to lengthen a branch. It keeps the lane, and any others fork.
type heir struct {
	rows   psi.Range
	letter byte
}

// explore fills the harvest, until every branch has ended or the meter has run out.
func (s *searcher) explore(ctx context.Context) error {
	for round := 0; !s.meter.stopped(); round++ {
		if round%roundsPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		s.fill()
		// Branches turn in a batch, or when most lanes would otherwise be idle.
		if len(s.turning) >= lanes || len(s.turning) > 0 && len(s.turning) >= len(s.active) {
			s.turn()
			continue
		}
		if len(s.active) == 0 {
			break
		}
		s.step()
	}
	return nil
}

// fill gives branches to the free lanes. The newest go first, which keeps the number that wait small.
func (s *searcher) fill() {
	for len(s.active) < lanes {
		var b *branch
		if last := len(s.waiting) - 1; last >= 0 {
			b, s.waiting = s.waiting[last], s.waiting[:last]
		} else if b = s.nextSeed(); b == nil {
			return
		}
		if b.anchored && b.at == s.query.length {
			s.end(b, false)
		} else {
			s.active = append(s.active, b)
		}
	}
}

// step lengthens the branch in each lane by every letter that its rows go on with.
func (s *searcher) step() {
	var open [lanes]uint8 // the lanes that have unexplained rows
	count := s.tryNext(&open)
	for attempt := byte(1); attempt <= bases && count > 0; attempt++ {
		count = s.tryOther(&open, count, attempt)
	}
	for _, lane := range open[:count] {
		s.end(s.fork(s.active[lane]), true)
	}
	kept := s.active[:0]
	for lane, b := range s.active {
		if heir := &s.heirs[lane]; heir.letter == noLetter {
			s.release(b)
		} else if s.grow(b, heir.letter, heir.rows) {
			kept = append(kept, b)
		}
	}
	s.active = kept
}

// tryNext tries the query's own letter, which is most often the only one. It lists the lanes that have others.
func (s *searcher) tryNext(open *[lanes]uint8) (count int) {
	for lane, b := range s.active {
		letter := b.next(&s.query) % bases
		s.symbols[lane], s.ranges[lane], s.heirs[lane].letter = symbolOf[b.side%2][letter], b.rows, letter
	}
	s.bwt.RankRanges(s.symbols[:len(s.active)], s.ranges[:len(s.active)])
	s.meter.work += int64(len(s.active))
	for lane, b := range s.active {
		rows := s.ranges[lane]
		s.heirs[lane].rows, s.unexplained[lane] = rows, b.rows.Len()-rows.Len()
		if rows.Len() == 0 {
			s.heirs[lane].letter = noLetter
		}
		open[count] = uint8(lane)
		if s.unexplained[lane] > 0 {
			count++
		}
	}
	return count
}

// tryOther tries another letter in the open lanes, and N at the last attempt. It returns how many stay open.
func (s *searcher) tryOther(open *[lanes]uint8, count int, attempt byte) (kept int) {
	var letters [lanes]byte
	for i, lane := range open[:count] {
		b := s.active[lane]
		letters[i] = (b.next(&s.query) + attempt) % bases
		if attempt == bases {
			letters[i] = alphabet.N
		}
		s.symbols[i], s.ranges[i] = symbolOf[b.side%2][letters[i]%8], b.rows
	}
	s.bwt.RankRanges(s.symbols[:count], s.ranges[:count])
	s.meter.work += int64(count)
	for i, lane := range open[:count] {
		if rows := s.ranges[i]; rows.Len() > 0 {
			s.unexplained[lane] -= rows.Len()
			if s.heirs[lane].letter == noLetter {
				s.heirs[lane] = heir{rows, letters[i]}
			} else if b := s.fork(s.active[lane]); s.grow(b, letters[i], rows) {
				s.waiting = append(s.waiting, b)
			}
		}
		open[kept] = lane
		if s.unexplained[lane] > 0 {
			kept++
		}
	}
	return kept
}

// grow gives a branch a letter, and reports whether it needs further steps.
func (s *searcher) grow(b *branch, letter byte, rows psi.Range) bool {
	b.rows = rows
	before := b.trailBytes()
	fate := b.take(&s.query, letter, s.seed)
	if !b.anchored {
		s.meter.work += columnWork
	}
	s.meter.hold(b.trailBytes() - before)
	switch fate {
	case ends:
		s.end(b, false)
	case redundant:
		s.release(b)
	}
	return fate == grows
}

// end takes a branch that is complete on its side. If atMarker is set, it stands only for those of
// its rows that are at the end of a sequence.
func (s *searcher) end(b *branch, atMarker bool) {
	b.loosen()
	switch reach := b.reach(&s.query); {
	case b.side == left && reach >= s.leastSpan:
		b.first = s.query.length - reach
		s.queueTurn(b, atMarker)
		return
	case b.side == right && reach-b.first >= s.leastSpan:
		s.reap(b, atMarker)
	}
	s.release(b)
}

func (s *searcher) newBranch() *branch {
	s.meter.hold(branchBytes)
	last := len(s.unused) - 1
	if last < 0 {
		return new(branch)
	}
	b := s.unused[last]
	s.unused, b.letters, b.anchors = s.unused[:last], b.letters[:0], b.anchors[:0]
	return b
}

func (s *searcher) fork(parent *branch) *branch {
	b := s.newBranch()
	b.course, b.letters, b.anchors = parent.course, append(b.letters, parent.letters...), append(b.anchors, parent.anchors...)
	if !b.anchored {
		b.column = parent.column
	}
	s.meter.hold(b.trailBytes())
	s.meter.work += int64(b.trailBytes() / bytesPerWork)
	return b
}

// release keeps a branch for use again, but not the memory of a long one.
func (s *searcher) release(b *branch) {
	s.meter.hold(-branchBytes - b.trailBytes())
	if cap(b.letters)+anchorBytes*cap(b.anchors) > usualTrailBytes {
		b.letters, b.anchors = nil, nil
	}
	if len(s.unused) < mostUnused {
		s.unused = append(s.unused, b)
	}
}
