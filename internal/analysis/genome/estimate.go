package genome

import (
	"math"
	"math/bits"

	"github.com/cespare/xxhash/v2"
)

// estimateBits can count some tens of millions of names to within a hundredth.
const estimateBits = 1 << 23

// estimate counts distinct names in little memory, by linear counting: each sets the bit that it hashes to.
type estimate struct {
	seen      []uint64
	previous  uint64 // the hash of the last name
	changes   uint64 // from one name to the next, which bound the count
	nameBytes int64  // of those that found their bit clear
}

func newEstimate() *estimate { return &estimate{seen: make([]uint64, estimateBits/64)} }

func (e *estimate) add(name []byte) {
	hash := xxhash.Sum64(name)
	if hash == e.previous {
		return
	}
	e.previous = hash
	e.changes++
	if word, bit := &e.seen[hash%estimateBits/64], uint64(1)<<(hash%64); *word&bit == 0 {
		*word |= bit
		e.nameBytes += int64(len(name))
	}
}

// total returns the number of distinct names and their bytes, erring on the high side.
func (e *estimate) total() (count uint64, nameBytes int64) {
	const margin = 1.02
	ones := 0
	for _, word := range e.seen {
		ones += bits.OnesCount64(word)
	}
	if ones == 0 {
		return 0, 0
	}
	likely := -estimateBits * math.Log1p(-float64(ones)/estimateBits)
	most := min(math.Ceil(likely*margin), float64(e.changes))
	return uint64(most), int64(float64(e.nameBytes) * most / float64(ones))
}
