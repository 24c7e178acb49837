package ladder

import (
	"context"

	"github.com/slcp/slcp/internal/csa/psi"
)

// Match finds the PLCP value of each minimal position of the last survey.
func (s *Surveyor) Match(ctx context.Context, prefixes *Prefixes) error {
	m := &s.matcher
	for next, round := 0, 0; ; round++ {
		if round%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		fullest, underWay := m.fullest()
		switch {
		case next < len(s.found) && m.hasRoom(underWay):
			next = s.startPairs(next)
		case underWay == 0:
			return nil
		case m.far.len > m.levels[fullest].len:
			s.stridePairs(prefixes.length - 1)
		case m.leaving.len > m.levels[fullest].len:
			s.leavePairs()
		case fullest == 0:
			s.matchRows(prefixes)
		default:
			s.matchRungs(fullest)
		}
	}
}

// startPairs starts the matches of a batch of minimal positions from first on, and returns the next.
func (s *Surveyor) startPairs(first int) (next int) {
	next = min(first+pairLanes, len(s.found))
	for i := first; i < next; i++ {
		// Row 0 has no left match. It is a marker, which does not match itself either.
		row := s.found[i].Value
		s.matcher.levels[0].push(pair{max(row, 1) - 1, row, 0, uint64(i)}, 1)
	}
	return next
}

// matchRows ends those of a batch of pairs that differ within their prefixes,
// and takes the others a step by Ψ.
func (s *Surveyor) matchRows(prefixes *Prefixes) {
	var (
		rows, rungs, addresses [lanes]uint64
		unused                 [lanes]uint16
	)
	here, above := &s.matcher.levels[0], &s.matcher.levels[1]
	batch, kept := here.pop(&rows), uint64(0)
	prefixes.rows.find(rows[:2*len(batch)], rungs[:])
	for i, p := range batch {
		common := prefixes.common(rungs[2*i], rungs[2*i+1])
		goesOn := common == prefixes.length
		if symbol := prefixes.runOf(rungs[2*i]); symbol != 0 && goesOn {
			common, goesOn = s.enterRun(uint16(symbol), prefixes.length, &p)
		}
		s.plcp[p.number].Value = p.length + common
		batch[kept], rows[2*kept], rows[2*kept+1] = p, p.left, p.right
		kept += count(goesOn)
	}
	s.bwt.Psi(rows[:2*kept], rows[:], unused[:], unused[:])
	kept = s.setFarAside(batch[:kept], &rows)
	s.entry.apply(rows[:2*kept], addresses[:])
	for i, p := range batch[:kept] {
		rises := count(max(addresses[2*i], addresses[2*i+1]) < s.sizes[1])
		above.push(pair{addresses[2*i], addresses[2*i+1], p.length + 1, p.number}, rises)
		here.push(pair{rows[2*i], rows[2*i+1], p.length + 1, p.number}, 1-rises)
	}
	s.requireWithinText(here)
}

// setFarAside moves to their own stack those of a batch whose next rows are far apart, and counts the others.
// Ψ only widens the distance. Most long matches within a satellite end so, among the many copies of its unit.
func (s *Surveyor) setFarAside(batch []pair, rows *[lanes]uint64) (kept uint64) {
	least := s.farApart()
	for i, p := range batch {
		left, right := rows[2*i], rows[2*i+1]
		far := count(right-left >= least)
		s.matcher.far.push(pair{left, right, p.length + 1, p.number}, far)
		batch[kept], rows[2*kept], rows[2*kept+1] = p, left, right
		kept += 1 - far
	}
	return kept
}

// stridePairs takes a batch of the far pairs so many steps by Ψ, with no look at them on the way.
func (s *Surveyor) stridePairs(steps uint64) {
	var rows [lanes]uint64
	var unused [lanes]uint16
	batch := s.matcher.far.pop(&rows)
	for range steps {
		s.bwt.Psi(rows[:2*len(batch)], rows[:], unused[:], unused[:])
	}
	for i, p := range batch {
		s.matcher.levels[0].push(pair{rows[2*i], rows[2*i+1], p.length + steps, p.number}, 1)
	}
}

// enterRun is for a pair that starts with so many copies of a letter. If the two runs differ in length, it returns that of
// the shorter. Otherwise it slides the pair on, but leaves it as many copies.
func (s *Surveyor) enterRun(symbol uint16, copies uint64, p *pair) (common uint64, goesOn bool) {
	stairs := psi.StairsOf(s.bwt, symbol)
	left, listedLeft := stairs.Step(p.left)
	right, listedRight := stairs.Step(p.right)
	switch {
	case !listedLeft || !listedRight:
	case left.Length != right.Length:
		return min(left.Length, right.Length), false
	default:
		slides := min(left.Slides, right.Slides, left.Length-copies)
		p.left += slides * left.Shift
		p.right += slides * right.Shift
		p.length += slides
	}
	return 0, true
}

// matchRungs has each of a batch of pairs jump at a level, or else go down.
func (s *Surveyor) matchRungs(level int) {
	var addresses, rungs [lanes]uint64
	m, higher := s.maps[level], s.sizeAbove(level)
	here, above, below := &s.matcher.levels[level], &s.matcher.levels[level+1], s.matcher.below(level)
	batch := here.pop(&addresses)
	m.find(addresses[:2*len(batch)], rungs[:])
	m.prefetchAlike(rungs[:2*len(batch)])
	for i, p := range batch {
		left, right := rungs[2*i], rungs[2*i+1]
		jumped := pair{m.target(left, p.left), m.target(right, p.right), p.length + m.height(right), p.number}
		jumps, rises := count(m.areAlike(left, right)), count(max(jumped.left, jumped.right) < higher)
		below.push(p, 1-jumps)
		above.push(jumped, jumps&rises)
		here.push(jumped, jumps&^rises)
	}
	s.requireWithinText(here)
}

// leavePairs gives rows to a batch of the pairs that have come down to level 0.
func (s *Surveyor) leavePairs() {
	var at [lanes]uint64
	batch := s.matcher.leaving.pop(&at)
	s.exit(at[:2*len(batch)])
	for i, p := range batch {
		s.matcher.levels[0].push(pair{at[2*i], at[2*i+1], p.length, p.number}, 1)
	}
}

// requireWithinText ends a match that damage has made endless.
func (s *Surveyor) requireWithinText(stack *pairs) {
	if stack.len > 0 && stack.items[stack.len-1].length > s.n {
		s.file.Fail("a match runs past the end of its text")
	}
}
