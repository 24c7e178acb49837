package plan

import (
	"math"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
)

var defaultKinds = []store.Kind{store.PLCP, store.Sampled}

// Shape is what decides the bytes of an index besides its text. A rate is 0 where there is none.
type Shape struct {
	SARate, LCPRate uint64
	Kinds           []store.Kind // of LCP file, in the order of store.LCPKinds
	Ladder          bool
}

// Equal reports whether both give the same bytes.
func (s Shape) Equal(other Shape) bool {
	return s.SARate == other.SARate && s.LCPRate == other.LCPRate && slices.Equal(s.Kinds, other.Kinds) && s.Ladder == other.Ladder
}

// Inherit returns what indexes hand down: each rate that they agree on, and all their kinds.
func Inherit(shapes ...Shape) Shape {
	var saRates, lcpRates []uint64
	var kinds []store.Kind
	for _, s := range shapes {
		saRates = append(saRates, s.SARate)
		lcpRates = append(lcpRates, s.LCPRate)
		kinds = append(kinds, s.Kinds...)
	}
	return Shape{SARate: agreed(saRates), LCPRate: agreed(lcpRates), Kinds: LCPKindsAmong(kinds)}
}

// agreed returns the one rate that is not 0, or else 0.
func agreed(rates []uint64) (value uint64) {
	for _, rate := range rates {
		if value != 0 && rate != 0 && rate != value {
			return 0
		}
		value = max(value, rate)
	}
	return value
}

// LCPKindsAmong returns those of store.LCPKinds that are in a list, or nil.
func LCPKindsAmong(list []store.Kind) (kinds []store.Kind) {
	for _, kind := range store.LCPKinds {
		if slices.Contains(list, kind) {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

// Wish is the options that decide the shape.
type Wish struct {
	SARate, LCPRate int          // 0 to inherit, and below that to follow n/R
	LCPEpsilon      float64      // if not 0, the LCP rate is n/R^(1-ε)
	Kinds           []store.Kind // nil to inherit
}

// Settle returns the shape for a text of n symbols and that many runs.
func (w Wish) Settle(inherited Shape, n, runs uint64) Shape {
	s := Shape{Kinds: w.Kinds, Ladder: ladder.Pays(n, runs)}
	if s.Kinds == nil {
		s.Kinds = inherited.Kinds
	}
	if s.Kinds == nil {
		s.Kinds = defaultKinds
	}
	saRate, lcpRate := s.fittingRates(n, runs)
	s.SARate = rate(w.SARate, inherited.SARate, saRate)
	s.LCPRate = rate(w.LCPRate, inherited.LCPRate, lcpRate)
	if w.LCPEpsilon > 0 {
		s.LCPRate = uint64(min(math.Ceil(float64(n)/math.Pow(float64(runs), 1-w.LCPEpsilon)), store.MaxLCPRate))
	}
	if !slices.ContainsFunc(s.Kinds, store.Kind.UsesRate) {
		s.LCPRate = 0
	}
	return s
}

// fittingRates keeps the samples in proportion to the CSA. A rate that lookups depend on stays low
// enough for them to be fast. Any other may rise to that of the anchors, which the CSA has anyway.
func (s Shape) fittingRates(n, runs uint64) (saRate, lcpRate uint64) {
	saRate, lcpRate = powerOfTwoWithin(2*n/runs, 32, 512), powerOfTwoWithin(n/runs, 16, 128)
	if !s.Ladder {
		return saRate, lcpRate
	}
	most := uint64(1) << job.Standard.AnchorShift
	saRate = powerOfTwoWithin(8*n/runs, saRate, most)
	has := func(kind store.Kind) bool { return slices.Contains(s.Kinds, kind) }
	if (has(store.PLCP) || has(store.PLCPPlain)) && !has(store.PLCPSparse) {
		lcpRate = powerOfTwoWithin(4*n/runs, lcpRate, most)
	}
	return saRate, lcpRate
}

func rate(wished int, inherited, fitting uint64) uint64 {
	switch {
	case wished > 0:
		return uint64(wished)
	case wished == 0 && inherited > 0:
		return inherited
	}
	return fitting
}

// powerOfTwoWithin rounds x up to a power of two, and keeps that from least to most.
func powerOfTwoWithin(x, least, most uint64) uint64 {
	return min(max(1<<bits.Len64(x-1), least), most)
}
