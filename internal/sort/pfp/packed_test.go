package pfp

import (
	"math/rand/v2"
	"testing"

	"github.com/slcp/slcp/internal/codec/bitpack"
	"github.com/slcp/slcp/internal/testkit/naive"
)

func TestAHashIsOfItsSymbolsAlone(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 14))
	books := newOwner(1 << 20)
	defer books.close()
	text := packed{make([]uint64, wordsFor(4*bitpack.Group, 3)), 3}
	packLetters(text, naive.Fresh(r, 5, 4*bitpack.Group))
	for length := 12; length < 200; length++ {
		other, before := newTape(books, 3), r.IntN(50)
		for _, part := range [][2]int{{100, 100 + before}, {7, 7 + length}, {0, 30}} {
			if err := other.append(text, part[0], part[1]); err != nil {
				t.Fatal(err)
			}
		}
		want := text.hash(7, length)
		if got := other.packed().hash(before, length); got != want {
			t.Fatalf("%d symbols hash to %x and to %x", length, got, want)
		}
		if other.packed().setMarker(before + r.IntN(length)); other.packed().hash(before, length) == want {
			t.Fatalf("the hash of %d symbols misses a change", length)
		}
	}
}
