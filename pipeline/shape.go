package pipeline

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/slcp/slcp/internal/query/store"
)

var defaultKinds = []store.Kind{store.PLCP, store.Sampled}

// shape is what decides the bytes of an index besides its text. A rate is 0 where there is none.
type shape struct {
	SARate, LCPRate uint64
	Kinds           []store.Kind
}

func (s shape) equal(other shape) bool {
	return s.SARate == other.SARate && s.LCPRate == other.LCPRate && slices.Equal(s.Kinds, other.Kinds)
}

// inherit returns what indexes hand down: each rate that they agree on, and all their kinds.
func inherit(shapes []shape) (s shape) {
	agreed := func(rate func(shape) uint64) (value uint64) {
		for _, one := range shapes {
			if value != 0 && rate(one) != 0 && rate(one) != value {
				return 0
			}
			value = max(value, rate(one))
		}
		return value
	}
	s.SARate, s.LCPRate = agreed(func(s shape) uint64 { return s.SARate }), agreed(func(s shape) uint64 { return s.LCPRate })
	s.Kinds = kindsWhere(func(kind store.Kind) bool {
		return slices.ContainsFunc(shapes, func(s shape) bool { return slices.Contains(s.Kinds, kind) })
	})
	if len(s.Kinds) == 0 {
		s.Kinds = nil
	}
	return s
}

// shape settles the options for a text of n symbols and that many runs. The default rates
// keep the samples in proportion to the CSA, within bounds that keep lookups fast.
func (c config) shape(inherited shape, n, runs uint64) shape {
	rate := func(given int, inherited, fitting, least, most uint64) uint64 {
		switch {
		case given > 0:
			return uint64(given)
		case given == 0 && inherited > 0:
			return inherited
		}
		return min(max(1<<bits.Len64(fitting-1), least), most)
	}
	s := shape{
		SARate:  rate(c.SARate, inherited.SARate, 2*n/runs, 32, 512),
		LCPRate: rate(c.LCPRate, inherited.LCPRate, n/runs, 16, 128),
		Kinds:   c.kinds,
	}
	if c.LCPEpsilon > 0 {
		s.LCPRate = uint64(min(math.Ceil(float64(n)/math.Pow(float64(runs), 1-c.LCPEpsilon)), store.MaxLCPRate))
	}
	if s.Kinds == nil {
		s.Kinds = inherited.Kinds
	}
	if s.Kinds == nil {
		s.Kinds = defaultKinds
	}
	if !slices.ContainsFunc(s.Kinds, store.Kind.UsesRate) {
		s.LCPRate = 0
	}
	return s
}

// shapeFlags spells the options that decide the shape, to tell whether they have changed.
func (c config) shapeFlags() string {
	var flags []string
	rate := func(flag string, value int) {
		if value == AutoRate {
			flags = append(flags, flag+" auto")
		} else if value > 0 {
			flags = append(flags, fmt.Sprint(flag, " ", value))
		}
	}
	rate("--sa-rate", c.SARate)
	rate("--lcp-rate", c.LCPRate)
	if c.LCPEpsilon > 0 {
		flags = append(flags, fmt.Sprint("--lcp-epsilon ", c.LCPEpsilon))
	}
	if c.kinds != nil {
		flags = append(flags, "--lcp "+strings.Join(c.LCP, ","))
	}
	if flags == nil {
		return "the default rates and LCP kinds"
	}
	return strings.Join(flags, " ")
}
