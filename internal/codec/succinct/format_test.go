package succinct

import (
	"slices"
	"testing"
)

// The words are worked out by hand from docs/format-windows.md. Stored indexes depend on them.
func TestStoredFormat(t *testing.T) {
	const level, digits = 2 | 5<<8, 2 << 2
	for layout, want := range map[Layout][]uint64{
		Sparse: {2 | 64<<24 | 1<<48 | 1<<52 | 5<<56, 5, level, 2<<2 | (1<<34-1-0b101)<<4 | 1<<38 | 8<<43, 0, digits},
		Dense:  {2 | 64<<24 | 2<<48 | 1<<52, 5, level, 0, 1<<1 | 1<<40, digits},
	} {
		if got := new(MapEncoder).Append(nil, []uint64{40<<8 | 7, 1<<8 | 5}, 8, 64, layout); !slices.Equal(got, want) {
			t.Errorf("layout %d: %#x, want %#x", layout, got, want)
		}
	}
}

func TestCrowdedValuesGetShortCodes(t *testing.T) {
	// Fifteen in sixteen values are 10 to 13, and the rest 0 or 1000.
	const count = 1 << 12
	entries := make([]uint64, count)
	for key := range uint64(count) {
		entries[key] = key<<10 | (10 + key%4)
		if key%16 == 0 {
			entries[key] = key<<10 | key/16%2*1000
		}
	}
	// Two bits and a flag for each, and a second level for a few, come to under four bits.
	if size := 64 * len(new(MapEncoder).Append(nil, entries, 10, count, Smallest)); size > 4*count {
		t.Errorf("%d values took %d bits", count, size)
	}
}
