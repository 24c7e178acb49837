package search

// Shrink makes a kilobyte of text fill the stacks and overflow the matches kept, and a few tens of letters too many for a probe.
func (s *Searcher) Shrink() {
	s.limits = limits{patterns: 7, steps: 50, matches: 10, stack: 20, kept: 16, seeds: 256, letters: 400, seedWeight: s.limits.seedWeight}
}

// WeighSeeds makes every search go by seeds if it can, with 0, or none, with infinity.
func (s *Searcher) WeighSeeds(weight float64) { s.limits.seedWeight = weight }
