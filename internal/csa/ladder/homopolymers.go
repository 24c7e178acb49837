package ladder

import (
	"slices"
	"sort"

	"github.com/slcp/slcp/internal/csa/psi"
)

// maxHomopolymer bounds the time and the memory of listing them.
const maxHomopolymer = 1 << 15

// homopolymers lists the rows that start with a run of one letter, such as a gap. Those with
// j+1 or more of it are [los[j], his[j]), so each range holds the next.
type homopolymers struct{ los, his []uint64 }

// findHomopolymers lists those of each symbol, for as long as they have that many rows.
func findHomopolymers(bwt *psi.Vector, leastRows uint64) []homopolymers {
	all := make([]homopolymers, bwt.Symbols())
	for symbol := uint16(1); int(symbol) < len(all); symbol++ {
		h, lo, hi := &all[symbol], bwt.C(symbol), bwt.C(symbol+1)
		for hi >= lo+leastRows && len(h.los) < maxHomopolymer {
			h.los, h.his = append(h.los, lo), append(h.his, hi)
			lo, hi = bwt.Rank(symbol, lo), bwt.Rank(symbol, hi)
		}
	}
	return all
}

// length returns that of the run which a row starts with, or the longest that is listed.
func (h *homopolymers) length(row uint64) int {
	return sort.Search(len(h.los), func(j int) bool { return row < h.los[j] || row >= h.his[j] })
}

// block returns the rows round one that start with a run exactly as long, if it has at least that length.
func (h *homopolymers) block(row uint64, least int) (lo, hi uint64, ok bool) {
	j := h.length(row)
	switch {
	case j < least || j == len(h.los):
		return 0, 0, false
	case row < h.los[j]:
		return h.los[j-1], h.los[j], true
	}
	return h.his[j], h.his[j-1], true
}

// snapInHomopolymer returns the start of an edge's block, if it lies deeper in a run than the context reaches.
// A block then has one level, as a locus does, so that suffixes which share a gap cross it together.
func snapInHomopolymer(all []homopolymers, edge uint64, context int) uint64 {
	i := slices.IndexFunc(all, func(h homopolymers) bool { return len(h.los) > 0 && h.los[0] <= edge && edge < h.his[0] })
	if i < 0 {
		return edge
	}
	if lo, hi, ok := all[i].block(edge, context); ok && hi-lo <= maxLocus {
		return lo
	}
	return edge
}
