package plan

import (
	"testing"

	"github.com/slcp/slcp/internal/query/store"
)

var (
	plcp, dac, sampled = []store.Kind{store.PLCP}, []store.Kind{store.DAC}, []store.Kind{store.Sampled}
	noKinds            = []store.Kind{}
	noRate             rate
)

func auto(value uint64) rate   { return rate{value, store.Automatic} }
func given(value uint64) rate  { return rate{value, store.Given} }
func unsaid(value uint64) rate { return rate{value, store.Unsaid} }

func shape(sa, lcp rate, kinds []store.Kind, ladder bool) Shape {
	s := Shape{Kinds: kinds, Ladder: ladder}
	s.setRates(sa, lcp)
	return s
}

func TestSettle(t *testing.T) {
	const again = -1
	old := shape(given(7), unsaid(9), defaultKinds, true)
	for _, c := range []struct {
		name      string
		wish      Wish
		inherited Shape
		runs      uint64
		want      Shape
	}{
		{"no repeats", Wish{}, Shape{}, 750_000, shape(auto(32), auto(16), defaultKinds, false)},
		{"n/R of 50", Wish{}, Shape{}, 20_000, shape(auto(512), auto(256), defaultKinds, true)},
		{"too few repeats for a ladder", Wish{}, Shape{}, 60_000, shape(auto(64), auto(16), defaultKinds, false)},
		{"lookups that depend on the LCP rate", Wish{Kinds: sampled}, Shape{}, 10, shape(auto(4096), auto(128), sampled, true)},
		{"all repeats", Wish{}, Shape{}, 10, shape(auto(4096), auto(4096), defaultKinds, true)},
		{"inherited", Wish{}, old, 20_000, old},
		{"chosen again", Wish{}, shape(auto(32), auto(16), defaultKinds, false), 20_000, shape(auto(512), auto(256), defaultKinds, true)},
		{"wished", Wish{SARate: 3, LCPRate: again}, old, 20_000, shape(given(3), auto(256), defaultKinds, true)},
		{"epsilon", Wish{LCPEpsilon: 0.5}, old, 10_000, shape(given(7), given(10_000), defaultKinds, true)},
		{"kinds without a rate", Wish{Kinds: dac}, old, 20_000, shape(given(7), noRate, dac, true)},
		{"inherited kinds", Wish{}, shape(given(7), noRate, plcp, false), 20_000, shape(given(7), noRate, plcp, true)},
		{"no kinds inherited", Wish{}, shape(given(7), noRate, noKinds, false), 20_000, shape(given(7), noRate, noKinds, true)},
	} {
		if got := c.wish.Settle(c.inherited, 1_000_000, c.runs); !got.Equal(c.want) {
			t.Errorf("%s: %+v, want %+v", c.name, got, c.want)
		}
	}
}

func TestInherit(t *testing.T) {
	for _, c := range []struct {
		a, b, want Shape
	}{
		{shape(auto(8), noRate, dac, true), shape(given(8), auto(5), sampled, false), shape(given(8), auto(5), []store.Kind{store.Sampled, store.DAC}, false)},
		{shape(given(8), unsaid(5), sampled, false), shape(auto(8), auto(5), sampled, false), shape(given(8), unsaid(5), sampled, false)},
		{shape(given(8), given(5), sampled, false), shape(given(9), auto(6), sampled, false), shape(noRate, noRate, sampled, false)},
		{shape(auto(8), noRate, noKinds, false), shape(auto(8), noRate, noKinds, false), shape(auto(8), noRate, nil, false)},
	} {
		for _, got := range []Shape{Inherit(c.a, c.b), Inherit(c.b, c.a), Inherit(c.a, c.b, c.a)} {
			if !got.Equal(c.want) || (got.Kinds == nil) != (c.want.Kinds == nil) {
				t.Errorf("%+v and %+v: %+v", c.a, c.b, got)
			}
		}
	}
}

func TestOutgrown(t *testing.T) {
	for kept, want := range map[rate]uint64{unsaid(128): 512, unsaid(256): 0, given(32): 0, noRate: 0} {
		if got, _ := shape(kept, noRate, plcp, true).Outgrown(1_000_000, 20_000); got != want {
			t.Errorf("%+v: %d, want %d", kept, got, want)
		}
	}
}
