package ladder

import "context"

const (
	// direct is how many symbols are compared by Ψ alone. Most left matches end before that.
	direct = 16
	// pairLanes is how many pairs are stepped together, with a lane for each suffix.
	pairLanes = lanes / 2
	// maxPairs is the most that are under way. Their cache lines are used again when they go down.
	maxPairs = 16 * pairLanes
)

// pair is a minimal position's left match and its own suffix, past what they have in common so far.
type pair struct {
	left, right uint64 // rows at level 0, and otherwise addresses
	length      uint64
	minimal     uint64 // the number of the position
}

// pairs is a stack of them.
type pairs struct {
	items [2 * maxPairs]pair
	len   uint64
}

// push adds a pair if ok is 1. It is written either way, which saves a branch.
func (s *pairs) push(p pair, ok uint64) {
	s.items[s.len%(2*maxPairs)] = p
	s.len += ok
}

// pop removes a batch, which is valid until as many have been pushed, and spreads out its suffixes.
func (s *pairs) pop(at *[lanes]uint64) []pair {
	batch := s.items[s.len-min(s.len, pairLanes) : s.len]
	s.len -= uint64(len(batch))
	for i := range batch {
		at[2*i], at[2*i+1] = batch[i].left, batch[i].right
	}
	return batch
}

// matcher holds the pairs under way, by their level.
type matcher struct {
	levels  [maxLevels + 2]pairs
	leaving pairs // for level 0, but not yet given rows
}

// Match finds the PLCP value of each minimal position of the last survey.
func (s *Surveyor) Match(ctx context.Context) error {
	m := &s.matcher
	for next, round := 0, 0; ; round++ {
		if round%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		fullest, underWay := 0, m.leaving.len
		for level := range s.top() {
			underWay += m.levels[level].len
			if m.levels[level].len > m.levels[fullest].len {
				fullest = level
			}
		}
		switch {
		case next < len(s.found) && underWay < maxPairs/2:
			next = s.matchDirectly(next)
		case underWay == 0:
			return nil
		case m.leaving.len > m.levels[fullest].len:
			s.leavePairs()
		case fullest == 0:
			s.matchRows()
		default:
			s.matchRungs(fullest)
		}
	}
}

// matchDirectly starts the matches of some minimal positions from first on, and returns the next.
func (s *Surveyor) matchDirectly(first int) (next int) {
	var (
		rows            [maxPairs]uint64
		numbers         [maxPairs / 2]uint64
		symbols, unused [maxPairs]uint16
	)
	batch, values := s.found[first:min(first+len(numbers), len(s.found))], s.ordering
	for i, minimal := range batch {
		// Row 0 has no left match. It is a marker, which does not match itself either.
		rows[2*i], rows[2*i+1], numbers[i] = max(minimal.value, 1)-1, minimal.value, uint64(first+i)
	}
	active := uint64(len(batch))
	for length := uint64(0); length < min(direct, s.Context) && active > 0; length++ {
		s.bwt.Psi(rows[:2*active], rows[:], symbols[:], unused[:])
		kept := uint64(0)
		for i, number := range numbers[:active] {
			values[number].value = length
			rows[2*kept%maxPairs], rows[(2*kept+1)%maxPairs], numbers[kept%(maxPairs/2)] = rows[2*i], rows[2*i+1], number
			kept += agree(symbols[2*i], symbols[2*i+1])
		}
		active = kept
	}
	for i, number := range numbers[:active] {
		s.matcher.levels[0].push(pair{rows[2*i], rows[2*i+1], min(direct, s.Context), number}, 1)
	}
	return first + len(batch)
}

// agree returns 1 if two symbols match, and otherwise 0. A marker matches nothing.
func agree(a, b uint16) uint64 { return count(a == b) & count(a != 0) }

// matchRows takes a batch of pairs a step by Ψ.
func (s *Surveyor) matchRows() {
	var (
		rows, addresses [lanes]uint64
		symbols, unused [lanes]uint16
	)
	here, above := &s.matcher.levels[0], &s.matcher.levels[1]
	batch := here.pop(&rows)
	s.bwt.Psi(rows[:2*len(batch)], rows[:], symbols[:], unused[:])
	s.entry.apply(rows[:2*len(batch)], addresses[:])
	for i, p := range batch {
		s.ordering[p.minimal].value = p.length
		goesOn, rises := agree(symbols[2*i], symbols[2*i+1]), count(max(addresses[2*i], addresses[2*i+1]) < s.sizes[1])
		above.push(pair{addresses[2*i], addresses[2*i+1], p.length + 1, p.minimal}, goesOn&rises)
		here.push(pair{rows[2*i], rows[2*i+1], p.length + 1, p.minimal}, goesOn&^rises)
	}
	s.requireWithinText(here)
}

// matchRungs has each of a batch of pairs jump at a level, or else go down.
func (s *Surveyor) matchRungs(level int) {
	var addresses, rungs [lanes]uint64
	m, here, above, below := s.maps[level], &s.matcher.levels[level], &s.matcher.levels[level+1], &s.matcher.levels[level-1]
	if level == 1 {
		below = &s.matcher.leaving
	}
	higher := s.sizes[level+1]
	if level == s.highest() {
		higher = 0
	}
	batch := here.pop(&addresses)
	m.find(addresses[:2*len(batch)], rungs[:])
	m.prefetchAlike(rungs[:2*len(batch)])
	for i, p := range batch {
		left, right := rungs[2*i], rungs[2*i+1]
		jumped := pair{m.target(left, p.left), m.target(right, p.right), p.length + m.height(right), p.minimal}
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
		s.matcher.levels[0].push(pair{at[2*i], at[2*i+1], p.length, p.minimal}, 1)
	}
}

// requireWithinText ends a match that damage has made endless.
func (s *Surveyor) requireWithinText(stack *pairs) {
	if stack.len > 0 && stack.items[stack.len-1].length > s.n {
		s.file.Fail("a match runs past the end of its text")
	}
}
