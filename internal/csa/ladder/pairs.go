package ladder

const (
	// pairLanes is how many pairs are stepped together, with a lane for each suffix.
	pairLanes = lanes / 2
	// maxPairs is the most that are under way. Their cache lines are used again when they go down.
	maxPairs = 4 * pairLanes
)

// pair is two suffixes, past what they have in common so far.
type pair struct {
	left, right uint64 // rows at level 0, and otherwise addresses
	length      uint64
	number      uint64 // of its minimal position, or its Parting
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
	far     pairs // rows too far apart to jump, which have a prefix to go but for one step
}

// fullest returns the level that has the most pairs, and how many are under way in all.
func (m *matcher) fullest() (level int, underWay uint64) {
	underWay = m.leaving.len + m.far.len
	for i := range m.levels {
		underWay += m.levels[i].len
		if m.levels[i].len > m.levels[level].len {
			level = i
		}
	}
	return level, underWay
}

// hasRoom reports whether a further batch should be started.
func (m *matcher) hasRoom(underWay uint64) bool {
	return underWay <= maxPairs-pairLanes && m.levels[0].len < pairLanes
}

// below returns where the pairs go that cannot jump at a level.
func (m *matcher) below(level int) *pairs {
	if level == 1 {
		return &m.leaving
	}
	return &m.levels[level-1]
}

// sizeAbove returns how many addresses have rungs above a level.
func (l *Ladder) sizeAbove(level int) uint64 {
	if level == l.highest() {
		return 0
	}
	return l.sizes[level+1]
}

// farApart is the distance from which two rows are mostly parted by the edge of a band, even if it keeps a locus whole.
func (l *Ladder) farApart() uint64 { return 1<<l.Shape.BandShift/4 + min(l.bwt.C(1), maxLocus) }
