package search

import (
	"math"
	"slices"

	"github.com/slcp/slcp/internal/csa/csafile"
)

// A seed is the letters [from, to) of a pattern. Of K+1 seeds that do not overlap, an occurrence
// with K mismatches has one exactly. The leftmost such seed finds it, so that it is found once.
type seed struct{ from, to int32 }

// seeder chooses between seeds and branching from the end of a pattern. It estimates the steps
// of each as if the collection were R random letters, and so decides only how long a search takes.
type seeder struct {
	mismatches int
	runs       float64
	variety    float64      // the size of an alphabet of equally frequent letters that agree as often as the text's
	shares     [256]float64 // how much of the text a letter of the pattern matches
	bits       [256]float64 // what it tells
	vague      [256]bool    // whether it matches several letters
}

const (
	// leastShare keeps a rare letter from making a seed alone: such letters come in runs, as N does.
	leastShare = 1.0 / 32
	// readSteps is what a letter of a candidate costs, there and back, in steps of a branch.
	readSteps = 1.0
	// fewStrings is the expected number below which no further string is reckoned with.
	fewStrings = 0.25
	// farthestEnd is the most letters that a seed is judged by.
	farthestEnd = 64
)

func newSeeder(csa *csafile.CSA, m *matcher) *seeder {
	s := &seeder{mismatches: int(m.rules.Mismatches), runs: float64(csa.Runs)}
	letters := float64(max(csa.Symbols-csa.Sequences, 1))
	share := func(symbol uint16) float64 { return float64(csa.BWT.C(symbol+1)-csa.BWT.C(symbol)) / letters }
	agreement := 0.0
	for code := range csa.Alphabet.Size() {
		agreement += math.Pow(share(uint16(code)+1), 2)
	}
	s.variety = 1 / max(agreement, 1.0/256)
	for letter, choices := range m.choices {
		for _, c := range choices[:m.matches[letter]] {
			s.shares[letter] += share(c.symbol)
		}
		s.bits[letter] = max(-math.Log2(max(s.shares[letter], leastShare)), 0)
		s.vague[letter] = m.matches[letter] > 1
	}
	return s
}

// choose returns the seeds of a pattern from left to right, or nil if branching is quicker than
// weight times their cost. chances is room for its own use, of one more than the mismatches.
func (s *seeder) choose(pattern []byte, weight float64, chances []float64) []seed {
	if len(pattern) <= s.mismatches {
		return nil
	}
	branching := s.branchingSteps(pattern, chances)
	steps := float64(len(pattern)) * readSteps // if it occurs
	if branching < weight*steps {
		return nil
	}
	var room [math.MaxUint8 + 1]seed
	seeds := s.divide(pattern, room[:s.mismatches+1])
	for i := range seeds {
		steps += s.trim(pattern, &seeds[i])
		if branching < weight*steps {
			return nil
		}
	}
	return slices.Clone(seeds)
}

// branchingSteps estimates how many strings match some end of a pattern by chance.
// chances[k] is that of a random string to differ in k letters from the end.
func (s *seeder) branchingSteps(pattern []byte, chances []float64) (steps float64) {
	clear(chances)
	chances[0] = 1
	distinct := 1.0
	for _, letter := range slices.Backward(pattern) {
		share, sum, fewer := s.shares[letter], 0.0, 0.0
		for k, chance := range chances {
			chances[k], fewer = chance*share+fewer*(1-share), chance
			sum += chances[k]
		}
		steps += sum * distinct
		if distinct = min(distinct*s.variety, s.runs); sum*s.runs < fewStrings {
			break
		}
	}
	return steps
}

// divide cuts a pattern into seeds that tell equally much. None is empty.
func (s *seeder) divide(pattern []byte, seeds []seed) []seed {
	left := 0.0
	for _, letter := range pattern {
		left += s.bits[letter]
	}
	at := 0
	for i := range seeds {
		later := len(seeds) - 1 - i
		from, due := at, left/float64(later+1)
		for ; at < len(pattern)-later && (at == from || later == 0 || due > s.bits[pattern[at]]/2); at++ {
			due, left = due-s.bits[pattern[at]], left-s.bits[pattern[at]]
		}
		seeds[i] = seed{int32(from), int32(at)}
	}
	return seeds
}

// trim lets a seed end before a vague letter if that is quicker, as it is before a run of N. It returns the steps.
func (s *seeder) trim(pattern []byte, part *seed) float64 {
	least := s.seedSteps(pattern, *part)
	for to := part.to - 1; to > part.from && least > 2*farthestEnd; to-- {
		if !s.vague[pattern[to]] {
			continue
		}
		if steps := s.seedSteps(pattern, seed{part.from, to}); steps < least {
			least, part.to = steps, to
		}
	}
	return least
}

// seedSteps estimates how many strings match some end of a seed by chance, and what it takes to be rid of those that match it all.
func (s *seeder) seedSteps(pattern []byte, part seed) (steps float64) {
	chance, distinct := 1.0, 1.0
	for _, letter := range slices.Backward(pattern[max(part.from, part.to-farthestEnd):part.to]) {
		steps += chance * distinct
		chance, distinct = chance*s.shares[letter], min(distinct*s.variety, s.runs)
	}
	untilTooMany := float64(s.mismatches+1) / max(1-1/s.variety, leastShare)
	return steps + chance*s.runs*(float64(part.to-part.from)+untilTooMany)
}

// turn takes a branch that has reached its stop, short of the start of the pattern, on to the next
// edge of a seed. Each seed to the left of the one that it began in must hold a mismatch.
func (b *branch) turn(seeds []seed, allowed uint8) {
	if b.left == seeds[b.seed].from {
		b.seed--
	}
	next := seeds[b.seed]
	if b.left > next.to {
		b.stop, b.least, b.most = next.to, 0, allowed-b.seed-1
	} else {
		b.stop, b.least, b.most = next.from, b.mismatches+1, allowed-b.seed
	}
}
