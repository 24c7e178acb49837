package pfp

import (
	"math/rand/v2"
	"testing"

	"github.com/slcp/slcp/internal/testkit/kernels"
	"github.com/slcp/slcp/internal/testkit/naive"
)

func TestPackingKeepsEverySymbol(t *testing.T) {
	kernels.Each(t, []kernels.Set{kernels.Go, kernels.PDEP}, checkPacking)
}

func checkPacking(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 13))
	for _, sigma := range []int{1, 2, 5, 9, 27, 63, 127, 128, 256} {
		codes, width := naive.Fresh(r, sigma, packGroup*(1+r.IntN(20))), widthFor(sigma)
		text := packed{make([]uint64, wordsFor(len(codes), width)), width}
		packLetters(text, codes)
		for i, code := range codes {
			if got := text.symbol(i); got != uint32(code)+1 {
				t.Fatalf("of %d letters, code %d at %d became symbol %d", sigma, code, i, got)
			}
		}
	}
}

func TestAHashIsOfItsSymbolsAlone(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 14))
	books := &ledger{limit: 1 << 20}
	defer books.close()
	text := packed{make([]uint64, wordsFor(4*packGroup, 3)), 3}
	packLetters(text, naive.Fresh(r, 5, 4*packGroup))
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
