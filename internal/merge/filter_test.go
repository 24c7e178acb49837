package merge

import (
	"math/rand/v2"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/walk"
)

// Ranks differ in one bit at either end, and rows fill their width, so an entry that lost a bit would drop too much.
func TestAFilterDropsOnlyWhatItHasPassed(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var dropped, unfiltered int
	for range 400 {
		m := &merger{small: &csafile.CSA{Symbols: 1<<(4+r.IntN(36)) - 1}, large: &csafile.CSA{Symbols: 1<<(20+r.IntN(22)) - 1}}
		f, err := m.newFilter(1<<20, 1<<r.IntN(16))
		if err != nil {
			t.Fatal(err)
		}
		if f.entries == nil {
			unfiltered++
		}
		base, least := r.Uint64N(m.large.Symbols), map[uint64]uint64{} // the least row that has passed, by rank
		for range 4 {
			var rows, ranks, newRows, newRanks [walk.Lanes]uint64
			for i := range rows {
				rows[i], ranks[i] = r.Uint64N(m.small.Symbols), base^1<<r.UintN(f.rankBits)
			}
			count := f.sift(rows[:], ranks[:], &newRows, &newRanks)
			dropped += len(rows) - count
			for i, rank := range newRanks[:count] {
				if old, ok := least[rank]; !ok || newRows[i] < old {
					least[rank] = newRows[i]
				}
			}
			for i, rank := range ranks {
				if row, ok := least[rank]; !ok || row > rows[i] {
					t.Fatalf("with %d bits of rank and %d of row, the corner (%d, %d) is lost", f.rankBits, f.rowBits, rank, rows[i])
				}
			}
		}
		f.free()
	}
	if dropped == 0 || unfiltered == 0 {
		t.Errorf("%d corners were dropped, and %d filters had no room for an entry", dropped, unfiltered)
	}
}
