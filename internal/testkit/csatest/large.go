package csatest

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/testkit/naive"
)

var gigabytes = flag.Bool("gigabytes", false, "also run the tests that hold a few bits for each of 2^32 rows")

// NeedsGigabytes skips a test that takes them, and minutes, unless a flag asks for it.
func NeedsGigabytes(t *testing.T) {
	t.Helper()
	if !*gigabytes {
		t.Skip("it needs -gigabytes")
	}
}

// Past32Bits returns DNA of over 2^32 symbols in runs of over 2^16, and some relatives to add to it.
// It is many copies of a sequence of A and C, and then a few more relatives. So their positions lie past
// 2^32, as do the rows of their suffixes that start with G, N or T, and the rows of some of the copies.
func Past32Bits() (large, added []Repeated) {
	const length, copies, stretch = 1<<16 - 1, 67_000, 5000
	r := rand.New(rand.NewPCG(32, 32))
	common, other := naive.Fresh(r, 2, length), naive.Fresh(r, 5, stretch)
	spell := func(codes []byte) []byte {
		letters := slices.Clone(codes)
		alphabet.DNA.Decode(letters)
		return letters
	}
	relatives := func() (list []Repeated) {
		for _, codes := range [][]byte{other, common[length-stretch:], slices.Concat(common[:stretch], other), nil} {
			list = append(list, Repeated{spell(naive.Mutant(r, 5, codes, 30)), 1 + r.Uint64N(2)})
		}
		return list
	}
	large = []Repeated{{spell(common), copies}}
	for _, letters := range naive.LongMinimal(spell(naive.Fresh(r, 4, 3*stretch))) {
		large = append(large, Repeated{letters, 1})
	}
	return append(large, relatives()...), relatives()
}
