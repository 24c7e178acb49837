package pfp

import (
	"hash/crc32"
	"math/bits"

	"github.com/slcp/slcp/internal/sys/mem"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func hashOf(phrase []byte) uint32 { return crc32.Checksum(phrase, castagnoli) }

// table maps hashes to numbers by linear probing. It is between a quarter and half full.
type table struct {
	slots []uint64 // hash<<32 | number+1
	used  int
	shift uint
}

// tableBytes bounds a table's memory for each number, while it grows.
const tableBytes = 48

func (t *table) home(hash uint32) uint64 { return uint64(hash) >> (t.shift % 64) }

// find returns the first number with this hash that match accepts, or -1.
func (t *table) find(hash uint32, match func(number int32) bool) int32 {
	if t.used == 0 {
		return -1
	}
	for i := t.home(hash); t.slots[i] != 0; i = (i + 1) & uint64(len(t.slots)-1) {
		if slot := t.slots[i]; uint32(slot>>32) == hash && match(int32(slot)-1) {
			return int32(slot) - 1
		}
	}
	return -1
}

// add gives the hash the next number.
func (t *table) add(hash uint32) error {
	if 2*t.used >= len(t.slots) {
		slots, err := mem.Alloc[uint64](max(2*len(t.slots), 64))
		if err != nil {
			return err
		}
		old := t.slots
		t.slots, t.shift = slots, uint(32-bits.TrailingZeros(uint(len(slots))))
		for _, slot := range old {
			if slot != 0 {
				t.put(slot)
			}
		}
		mem.Free(old)
	}
	t.used++
	t.put(uint64(hash)<<32 | uint64(t.used))
	return nil
}

func (t *table) put(slot uint64) {
	i := t.home(uint32(slot >> 32))
	for t.slots[i] != 0 {
		i = (i + 1) & uint64(len(t.slots)-1)
	}
	t.slots[i] = slot
}

func (t *table) free() {
	mem.Free(t.slots)
	*t = table{}
}
