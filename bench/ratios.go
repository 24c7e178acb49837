package main

import (
	"strings"

	"github.com/slcp/slcp/bench/internal/proc"
)

// A comparison sets a step of slcp beside the peers that do the same work:
// the fastest of some, followed by others.
type comparison struct {
	name            string
	ours            *step
	fastestOf, plus []*step
}

var comparisons = []comparison{
	{name: "csa", ours: buildCSA, fastestOf: []*step{ropeBuild, grlBuild}, plus: []*step{ropeSSA}},
	{name: "teralcp", ours: lcp, fastestOf: []*step{teraBuild}},
	{name: "bwt2lcp", ours: lcp, fastestOf: []*step{plainLCP}},
	{name: "libsais", ours: build, fastestOf: []*step{inMemory}},
}

// theirs returns the peers that count in a trial and their joint cost, if they all ran.
func (c comparison) theirs(t *trial) (name string, cost proc.Usage, ok bool) {
	for _, st := range c.fastestOf {
		if u, ran := t.median(st); ran && (!ok || u.Wall < cost.Wall) {
			name, cost, ok = st.name, u, true
		}
	}
	names := []string{name}
	for _, st := range c.plus {
		u, ran := t.median(st)
		ok = ok && ran
		cost = proc.Usage{Wall: cost.Wall + u.Wall, CPU: cost.CPU + u.CPU, Peak: max(cost.Peak, u.Peak)}
		names = append(names, st.name)
	}
	return strings.Join(names, " + "), cost, ok
}

// serialShare solves Amdahl's law for the share of the one-thread time that
// more threads did not shorten.
func serialShare(speedup float64, threads int) float64 {
	p := float64(threads)
	return min(1, max(0, (p/speedup-1)/(p-1)))
}

// perSymbol returns the nanoseconds that the whole build took for each symbol.
func (t *trial) perSymbol() (float64, bool) {
	u, ok := t.median(build)
	return float64(u.Wall) / float64(t.stats.Symbols), ok
}
