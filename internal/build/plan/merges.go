package plan

import (
	"slices"

	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
)

const (
	// bytesPerRank is how much of a CSA a merge rewrites in the time that it ranks one symbol.
	bytesPerRank = 16
	// anchorBytes is what a merge holds for each anchor.
	anchorBytes = 16
)

// Part measures the CSA of the sequences [Lo, Hi) of the collection.
type Part struct {
	Lo, Hi        uint64
	Symbols, Runs uint64
	Size          int64 // of its file
}

// weight is about what a part costs a merge in memory.
func (p Part) weight(g job.Geometry) int64 {
	anchors := p.Symbols>>g.AnchorShift + p.Hi - p.Lo
	return p.Size + anchorBytes*int64(anchors)
}

// NextMerge returns i such that parts i and i+1 are to be merged, if any are.
//
// Parts pile up from left to right. One is merged into its left neighbour once ranking it costs
// as much as rewriting that, or if waiting longer could make the two too large for memory.
// When no more will come, which final says, the smallest go first.
func NextMerge(parts []Part, g job.Geometry, memory int64, final bool) (i int, due bool) {
	last := -1
	for i := range len(parts) - 1 {
		a, b := parts[i], parts[i+1]
		if a.Hi != b.Lo {
			continue
		}
		if bytesPerRank*int64(b.Symbols) >= a.Size || a.weight(g)+3*b.weight(g) > memory/4*3 {
			return i, true
		}
		last = i
	}
	return last, final && last >= 0
}

// RanksLeft returns about how many symbols the final merges of the parts rank.
func RanksLeft(parts []Part, g job.Geometry, memory int64) (ranks int64) {
	parts = slices.Clone(parts)
	for {
		i, due := NextMerge(parts, g, memory, true)
		if !due {
			return ranks
		}
		a, b := parts[i], parts[i+1]
		ranks += int64(min(a.Symbols, b.Symbols))
		parts = slices.Replace(parts, i, i+2, Part{a.Lo, b.Hi, a.Symbols + b.Symbols, a.Runs + b.Runs, a.Size + b.Size})
	}
}

// NextMergeBeside is NextMerge for the memory that a round of sorting leaves spare.
// A merge that would be cramped there waits for its turn.
func (b Budget) NextMergeBeside(parts []Part, spare int64) (i int, fits bool) {
	i, due := NextMerge(parts, b.Geometry, b.Reading(), false)
	return i, due && 2*MergeNeed(parts[i:i+2], b.Geometry) <= spare
}

// MergeNeed is the allowance that merging all the parts and scanning the result takes.
func MergeNeed(parts []Part, g job.Geometry) int64 { return FinishNeed(parts, 0, g) }

// FinishNeed is MergeNeed for the first parts of a collection that is to have up to that many symbols.
func FinishNeed(parts []Part, most uint64, g job.Geometry) int64 {
	var weight int64
	var symbols uint64
	for _, p := range parts {
		weight += p.weight(g)
		symbols += p.Symbols
	}
	// Interleaving can break runs up, so the whole may be larger than its parts.
	return weight + weight/4 + stages.ScanMemory(g, max(symbols, most))
}
