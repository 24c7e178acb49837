package rank_test

import (
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/sys/vfs"
)

func writeList(t *testing.T, ranks []uint64, stretchLen int) *rank.List {
	t.Helper()
	path := filepath.Join(t.TempDir(), "list")
	w, err := rank.CreateList(vfs.OS{}, path)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Abort()
	for row := 0; row < len(ranks) && err == nil; row += stretchLen {
		err = w.Append(rank.Stretch(nil).Encode(uint64(row), ranks[row:min(row+stretchLen, len(ranks))]))
	}
	if err == nil {
		err = w.Commit(1, 2)
	}
	if err != nil {
		t.Fatal(err)
	}
	list, err := rank.OpenList(t.Context(), path, 1, 2, 1)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(list.Close)
	return list
}

// The ranks lie past 2^32, and their steps on both sides of what one byte holds.
func TestListGivesTheRowsOfAnyRange(t *testing.T) {
	for _, widest := range []uint64{1, 4, 127, 130, 1 << 15} {
		r := rand.New(rand.NewPCG(1, widest))
		ranks, merged := make([]uint64, 3000), make([]uint64, 3000)
		next := uint64(1 << 40)
		for row := range ranks {
			next += r.Uint64N(widest)
			ranks[row], merged[row] = next, next+uint64(row)
		}
		list := writeList(t, ranks, 1+r.IntN(1500))
		span := merged[len(merged)-1] - merged[0]
		for range 200 {
			lo := merged[0] - 10 + r.Uint64N(span+20)
			hi := lo + 1 + r.Uint64N(span)
			from, _ := slices.BinarySearch(merged, lo)
			to, _ := slices.BinarySearch(merged, hi)
			var want []uint32
			for _, row := range merged[from:to] {
				want = append(want, uint32(row-lo))
			}
			if got, before := list.AppendWithin(nil, lo, hi); !slices.Equal(got, want) || before != uint64(from) {
				t.Fatalf("steps to %d, [%d, %d): %d rows after %d, want %d after %d", widest, lo, hi, len(got), before, len(want), from)
			}
		}
	}
}
