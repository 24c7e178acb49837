package align

import (
	"cmp"
	"fmt"
	"math"
)

// The scores are those of blastn -task blastn. A gap of n letters costs gapOpen + n*gapExtend.
const (
	matchScore   = 2
	mismatchCost = 3
	gapOpen      = 5
	gapExtend    = 2
	// endBonus is earned at each end of the query, so that an allele keeps a substitution in its last letters.
	endBonus = 7
	// mismatchLoss is what a mismatch loses beside a match.
	mismatchLoss = matchScore + mismatchCost
)

// The defaults and bounds of Rules.
const (
	DefaultPercent = 80
	DefaultSeed    = 15
	LeastSeed      = 8
	MostSeed       = 64
)

// Rules say which alignments are wanted. Zero stands for a default.
type Rules struct {
	MinIdentity, MinCoverage float64 // percentages
	Seed                     int
}

func (r Rules) settled() (Rules, error) {
	r = Rules{cmp.Or(r.MinIdentity, DefaultPercent), cmp.Or(r.MinCoverage, DefaultPercent), cmp.Or(r.Seed, DefaultSeed)}
	for _, percent := range []float64{r.MinIdentity, r.MinCoverage} {
		if math.IsNaN(percent) || percent < 0 || percent > 100 {
			return r, fmt.Errorf("the least identity and coverage are percentages, from 0 to 100, which %v is not", percent)
		}
	}
	if r.Seed < LeastSeed || r.Seed > MostSeed {
		return r, fmt.Errorf("a seed has from %d to %d letters, not %d", LeastSeed, MostSeed, r.Seed)
	}
	return r, nil
}

// share returns the least count that is some percentage of a whole.
func share(percent float64, whole int) int {
	const roundingError = 1e-7 // as in 1000 * 80.1 / 100
	return int(math.Ceil(float64(whole)*percent/100 - roundingError))
}
