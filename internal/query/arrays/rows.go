package arrays

import (
	"context"
	"slices"
)

// usualLadderSteps is about what SuffixSteps is with a ladder.
const usualLadderSteps = 8

// steps returns about how many steps of Ψ a lookup takes, or 0 for an array that is not worth sorting.
func (s *Source) steps(a Array) uint64 {
	switch a {
	case SA, DA:
		return SuffixSteps(s.Index)
	case LCP:
		return s.lcp.Costs().Steps
	}
	return 0
}

// inRowOrder takes lookups if they fit and are quicker than a walk of the whole text.
func (sc *scan) inRowOrder() (fitted, error) {
	var sorted []Array
	var steps uint64
	for _, a := range sc.request.Arrays {
		if each := sc.source.steps(a); each > 0 {
			sorted, steps = append(sorted, a), steps+each
		}
	}
	needs := sc.rowNeeds(nil)
	needs.Worker += sc.entryBytes() * sc.blockLen(sc.shift)
	plan, err := needs.Fit(sc.source.Index, sc.env)
	if steps > 0 && (err != nil || sc.request.len() > sc.source.CSA.Symbols/steps) {
		if sc.request.len() <= sc.source.CSA.Symbols/usualLadderSteps {
			wantLadder(sc.source.Index)
		}
		return sc.sort(sorted)
	}
	return func(ctx context.Context) error {
		return sc.blocks(ctx, plan, sc.request.len()*steps, func(c *cursor, w *worker) { sc.fillRows(c, w, nil) })
	}, err
}

// rowNeeds returns the files that fillRows reads.
func (sc *scan) rowNeeds(skip []Array) Needs {
	needs := Needs{Fixed: sc.request.Reserve, Worker: sc.request.PerWorker + CursorMemory}
	for _, a := range sc.request.Arrays {
		switch {
		case slices.Contains(skip, a):
		case a == BWT:
			needs.StreamBWT(sc.source.Index)
		case a == Psi:
			needs.Resident = append(needs.Resident, sc.source.CSA.File)
		case a != LCP:
			needs.Resident = append(needs.Resident, SuffixFiles(sc.source.Index)...)
		case sc.source.steps(LCP) == 0:
			needs.Stream(sc.source.lcp.Costs().File)
		default:
			needs.Resident = append(needs.Resident, sc.source.CSA.File, sc.source.lcp.Costs().File.File)
			if sc.source.lcp.Costs().Locates {
				needs.Resident = append(needs.Resident, SuffixFiles(sc.source.Index)...)
			}
		}
	}
	return needs
}

// fillRows fills a block in row order, but for the arrays to skip.
func (sc *scan) fillRows(c *cursor, w *worker, skip []Array) {
	for i, a := range sc.request.Arrays {
		switch dst := w.block.Values[i]; {
		case slices.Contains(skip, a):
		case a == BWT:
			sc.source.CSA.BWT.BWT(w.symbols, w.block.Start)
			sc.source.spell(dst, w.symbols)
		default:
			count(dst, w.block.Start)
			sc.source.lookup(c, a, dst)
		}
	}
}
