package pfp

import (
	"encoding/binary"
	"math/bits"
)

// hashOf hashes a phrase, 16 bytes at a time.
func hashOf(phrase []byte) uint32 {
	const a, b = 0x9e3779b97f4a7c15, 0xd6e8feb86659fd93
	le, n := binary.LittleEndian, len(phrase)
	if n < 16 {
		var padded [16]byte
		copy(padded[:], phrase)
		return uint32(fold(fold(le.Uint64(padded[:])^a, le.Uint64(padded[8:])^b)+uint64(n), a))
	}
	hash := uint64(n)
	for rest := phrase; len(rest) > 16; rest = rest[16:] {
		hash = fold(le.Uint64(rest)^a, le.Uint64(rest[8:])^b^hash)
	}
	last := phrase[n-16:]
	return uint32(fold(fold(le.Uint64(last)^a, le.Uint64(last[8:])^b^hash), a))
}

// fold mixes two words into one through their full product.
func fold(x, y uint64) uint64 {
	hi, lo := bits.Mul64(x, y)
	return hi ^ lo
}

// A table maps hashes to numbers by linear probing. It is between 30% and 60% full.
type table struct {
	slots *array[slot]
	used  int
	shift uint
}

// A slot holds a hash and its number plus one, or zeros.
type slot struct{ hash, after uint32 }

func newTable(books *ledger) table { return table{slots: newArray[slot](books)} }

func (t *table) home(hash uint32) uint64 { return uint64(hash) >> (t.shift % 64) }

// find returns the first number with this hash that match accepts, or unknown.
func (t *table) find(hash uint32, match func(number int32) bool) int32 {
	slots := t.slots.items
	if len(slots) == 0 {
		return unknown
	}
	for i := t.home(hash); slots[i].after != 0; i = (i + 1) & uint64(len(slots)-1) {
		if s := slots[i]; s.hash == hash && match(int32(s.after)-1) {
			return int32(s.after) - 1
		}
	}
	return unknown
}

// guess returns the first number with this hash, or unknown. The table is not empty.
func (t *table) guess(hash uint32) int32 {
	slots, i := t.slots.items, t.home(hash)
	for slots[i].hash != hash && slots[i].after != 0 {
		i = (i + 1) & uint64(len(slots)-1)
	}
	return int32(slots[i].after) - 1
}

// add gives the hash the next number.
func (t *table) add(hash uint32) error {
	if old := t.slots; 5*t.used >= 3*len(old.items) {
		slots, err := allocate[slot](old.books, max(2*len(old.items), 16))
		if err != nil {
			return err
		}
		t.slots, t.shift = slots, uint(32-bits.TrailingZeros(uint(len(slots.items))))
		for _, s := range old.items {
			if s.after != 0 {
				t.put(s)
			}
		}
		old.free()
	}
	t.used++
	t.put(slot{hash, uint32(t.used)})
	return nil
}

func (t *table) put(s slot) {
	slots, i := t.slots.items, t.home(s.hash)
	for slots[i].after != 0 {
		i = (i + 1) & uint64(len(slots)-1)
	}
	slots[i] = s
}
