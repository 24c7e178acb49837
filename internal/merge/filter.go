package merge

import (
	"math/bits"
	"sync/atomic"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/mem"
)

// ways is how many corners a cache line of a filter holds.
const ways = 8

// filter remembers the least row seen for as many ranks as fit, so that nearly all corners need not
// be sorted. It drops only those that one which it has passed implies, so its size and the races of
// its workers decide nothing but the time.
//
// A rank is scrambled one to one. The high bits of that choose a line, and the others are its tag.
// An entry is the tag plus one, times 2^rowBits, plus the row.
type filter struct {
	entries                    []uint64 // nil if an entry would not fit a word
	rankBits, tagBits, rowBits uint
}

// newFilter returns one for so many corners, of at most so many bytes, or of one line. The caller defers free.
func (m *merger) newFilter(corners uint64, memory int64) (f *filter, err error) {
	f = &filter{rankBits: uint(bits.Len64(m.large.Symbols)), rowBits: uint(bits.Len64(m.small.Symbols))}
	lineBits := min(bits.Len64(corners/(ways-2)), bits.Len64(uint64(memory)/(2*8*ways)), int(f.rankBits))
	f.tagBits = f.rankBits - uint(lineBits)
	if f.tagBits+1+f.rowBits <= 64 {
		f.entries, err = mem.Alloc[uint64](ways << lineBits)
	}
	return f, err
}

func (f *filter) free() { mem.Free(f.entries) }

// sift copies the corners that may be news, and counts them.
func (f *filter) sift(rows, ranks []uint64, newRows, newRanks *[walk.Lanes]uint64) (count int) {
	if f.entries == nil {
		copy(newRanks[:], ranks)
		return copy(newRows[:], rows)
	}
	var lines, entries [walk.Lanes]uint64
	rankMask, tagBits, rowBits := uint64(1)<<f.rankBits-1, f.tagBits%64, f.rowBits%64
	multiplier := uint64(golden)>>(64-f.rankBits) | 1
	for i, row := range rows {
		scrambled := ranks[i] * multiplier & rankMask
		lines[i], entries[i] = scrambled>>tagBits*ways, (scrambled&(1<<tagBits-1)+1)<<rowBits|row
	}
	mem.Prefetch(f.entries, lines[:len(rows)])
	for i, row := range rows {
		line, entry := (*[ways]uint64)(f.entries[lines[i]:]), entries[i]
		if !implies(line, entry, row) {
			remember(line, entry, rowBits)
			newRows[count], newRanks[count] = row, ranks[i]
			count++
		}
	}
	return count
}

// implies reports whether a line has the tag of an entry with no greater row. Only such a
// one lies below the entry by at most its row.
func implies(line *[ways]uint64, entry, row uint64) bool {
	above := func(way int) uint64 { return entry - atomic.LoadUint64(&line[way]) }
	return min(above(0), above(1), above(2), above(3), above(4), above(5), above(6), above(7)) <= row
}

// remember puts an entry in the way that has its tag, or in an empty one, or else in the last.
func remember(line *[ways]uint64, entry uint64, rowBits uint) {
	way := 0
	for ; way < ways-1; way++ {
		if old := atomic.LoadUint64(&line[way]); old == 0 || (old^entry)>>rowBits == 0 {
			break
		}
	}
	atomic.StoreUint64(&line[way], entry)
}
