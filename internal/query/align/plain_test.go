package align

import (
	"bytes"
	"slices"
)

// plainAlignment is the best one of a query within a text.
type plainAlignment struct {
	merit    int
	from, to corner
	columns  []byte // the kind of each
}

// alignPlainly fills all of Gotoh's three tables. It shares nothing with the search but the scores.
func alignPlainly(query, text []byte) (best plainAlignment) {
	const never = -1 << 30
	type cell struct{ paired, inserting, deleting int }
	table := make([][]cell, len(query)+1)
	for i := range table {
		table[i] = slices.Repeat([]cell{{never, never, never}}, len(text)+1)
	}
	most := func(c cell) int { return max(c.paired, c.inserting, c.deleting) }
	bonusAt := func(i, end int) int {
		if i == end {
			return endBonus
		}
		return 0
	}
	for i := 1; i <= len(query); i++ {
		for j := 1; j <= len(text); j++ {
			up, left := table[i-1][j], table[i][j-1]
			table[i][j] = cell{
				paired:    max(most(table[i-1][j-1]), bonusAt(i-1, 0)) + scoreOf(kindOf(query[i-1], text[j-1])),
				inserting: max(up.inserting, most(up)-gapOpen) - gapExtend,
				deleting:  max(left.deleting, most(left)-gapOpen) - gapExtend,
			}
			if merit := table[i][j].paired + bonusAt(i, len(query)); merit > best.merit {
				best.merit, best.to = merit, corner{i, j}
			}
		}
	}
	if best.merit == 0 {
		return best
	}
	i, j := best.to.query, best.to.text
	for score := table[i][j].paired; ; {
		switch c := table[i][j]; score {
		case c.paired:
			i, j = i-1, j-1
			best.columns = append(best.columns, kindOf(query[i], text[j]))
			if score -= scoreOf(kindOf(query[i], text[j])); score == bonusAt(i, 0) {
				slices.Reverse(best.columns)
				best.from = corner{i, j}
				return best
			}
		case c.inserting:
			for ; score != most(table[i][j])-gapOpen || best.columns[len(best.columns)-1] != inserted; i-- {
				best.columns, score = append(best.columns, inserted), score+gapExtend
			}
			score += gapOpen
		default:
			for ; score != most(table[i][j])-gapOpen || best.columns[len(best.columns)-1] != deleted; j-- {
				best.columns, score = append(best.columns, deleted), score+gapExtend
			}
			score += gapOpen
		}
	}
}

func kindOf(a, b byte) byte {
	if a == b && a != 'N' {
		return match
	}
	return mismatch
}

func scoreOf(kind byte) int {
	switch kind {
	case match:
		return matchScore
	case mismatch:
		return -mismatchCost
	}
	return -gapExtend
}

// isPromised reports whether the docs promise to find the alignment.
func (a plainAlignment) isPromised(queryLength int, rules Rules) bool {
	seed := bytes.Repeat([]byte{match}, min(rules.Seed, queryLength))
	matches := bytes.Count(a.columns, []byte{match})
	if !bytes.Contains(a.columns, seed) || 100*float64(matches) < rules.MinIdentity*float64(len(a.columns)) ||
		100*float64(a.to.query-a.from.query) < rules.MinCoverage*float64(queryLength) {
		return false
	}
	var loss, drift int // of the worst stretch that ends here, and since the last seed
	for i, kind := range a.columns {
		loss = max(loss-scoreOf(kind), 0)
		if (kind == inserted || kind == deleted) && a.columns[i-1] != kind {
			loss += gapOpen
		}
		switch {
		case kind == inserted:
			drift++
		case kind == deleted:
			drift--
		case loss == 0 && bytes.HasSuffix(a.columns[:i+1], seed):
			drift = 0
		}
		if loss >= fullCredit || loss >= leftLoss && i < bytes.Index(a.columns, seed) || max(drift, -drift) >= centre {
			return false
		}
	}
	return true
}
