package sais

// pivotReach is how far a suffix is compared with the pivot for one key.
const pivotReach = 255

// A keying says what the keys of a group stand for. They are the symbols up to depth, or else say where
// each suffix leaves a pivot. The latter splits a large tie of overlapping reads at once, where a
// key of symbols sheds only the few that end within it.
type keying struct {
	depth int // at which the keys end, or from which they compare
	pivot int // a position, or noPivot
	limit int // the depth at which they stop comparing
}

const noPivot = -1

// depthOf returns how far the LMS suffixes of a tie are known to agree.
func (r *refiner) depthOf(tie []uint64, keys keying) int {
	if keys.pivot == noPivot {
		return keys.depth
	}
	return r.compare(keys.pivot, r.layout.position(tie[0]), keys.depth, keys.limit) + 1
}

// choosePivot returns the longest of a few suffixes of a tie, or noPivot if one of them leaves it within a key.
func (r *refiner) choosePivot(tie []uint64, depth int) keying {
	sample := [...]uint64{tie[0], tie[len(tie)/3], tie[2*len(tie)/3], tie[len(tie)-1]}
	keys := keying{depth: depth, pivot: noPivot, limit: -1}
	r.prefetch(sample[:], depth, keys)
	for _, e := range sample {
		p := r.layout.position(e)
		if limit := min(r.text.markerDepthAfter(p, depth), depth+pivotReach); limit > keys.limit {
			keys.pivot, keys.limit = p, limit
		}
	}
	keyEnd := min(depth+r.layout.keyLen, keys.limit)
	for _, e := range sample {
		p := r.layout.position(e)
		if common := r.compare(keys.pivot, p, depth, keyEnd); common < keyEnd && r.text.symbol(p+common) != 0 {
			return keying{pivot: noPivot}
		}
	}
	return keys
}

// pivotKey orders a suffix by where it leaves the pivot and to which side, and then by its symbol there.
func (r *refiner) pivotKey(p int, keys keying) uint64 {
	common := r.compare(keys.pivot, p, keys.depth, keys.limit)
	symbol, rank := r.text.symbol(p+common), common-keys.depth
	if common < keys.limit && symbol > r.text.symbol(keys.pivot+common) {
		rank = 2*pivotReach - rank
	}
	return uint64(rank)<<(r.layout.symbolBits%64) | symbol
}
