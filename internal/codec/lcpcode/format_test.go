package lcpcode

import (
	"slices"
	"testing"
)

// The words are worked out by hand from docs/format-windows.md. Stored indexes depend on them.
func TestStoredFormat(t *testing.T) {
	short := stepsOf([]uint64{2, 1, 0, 0, 0, 1, 0, 0})
	long := []Step{{0, 1}, {30, 3}, {31, 3}}
	for _, c := range []struct {
		name      string
		got, want []uint64
	}{
		{"runs", AppendRuns(nil, short), []uint64{3 | 2<<8 | 4<<24 | 1<<40, 2<<4 | 12<<6 | 0b1011_0010_1011<<12, 0}},
		{"runs with an anchor", AppendRuns(nil, long), []uint64{
			5 | 6<<8 | 1<<16 | 4<<24 | 1<<40, 1<<4 | 1<<5 | 13<<11 | 30<<22 | 3<<27 | 0b10<<33, 0,
		}},
		{"plain", AppendPlain(nil, short), []uint64{8 | 4<<24, 2, 197 | 197<<32, 0b1_0110_0101_0111 << 5, 0}},
		{"sparse", AppendSparse(nil, short, 4, 0), []uint64{8 | 2<<24 | 1<<32, 4, 2, 2 | 3<<6 | 5<<10 | 1<<13, 0}},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("%s: %#x, want %#x", c.name, c.got, c.want)
		}
	}
}
