package pfp

import (
	"context"
	"slices"

	"github.com/slcp/slcp/internal/sys/par"
)

// A table maps hashes to symbols by linear probing. It is between 47% and 70% full.
type table struct {
	slots   *array[slot]
	used    int
	threads int // that copy it when it grows
}

// A slot holds a hash and a symbol, or zeros.
type slot struct{ hash, symbol uint32 }

// slotsFor returns the size of a table that has just grown to take so many symbols.
func slotsFor(symbols int) int { return symbols*15/7 + 16 }

func newTable(books *owner, threads int) (table, error) {
	slots, err := allocate[slot](books, slotsFor(0))
	return table{slots: slots, threads: threads}, err
}

// home keeps the order of the hashes, so a table is copied in one sweep when it grows.
func (t *table) home(hash uint32) uint64 { return uint64(hash) * uint64(len(t.slots.items)) >> 32 }

// probe returns the first slot from i on that has this hash or is empty.
func (t *table) probe(i uint64, hash uint32) uint64 {
	for slots := t.slots.items; ; i++ {
		if i == uint64(len(slots)) {
			i = 0
		}
		if slots[i].hash == hash || slots[i].symbol == marker {
			return i
		}
	}
}

// guess returns the first symbol with this hash, or marker.
func (t *table) guess(hash uint32) uint32 { return t.slots.items[t.probe(t.home(hash), hash)].symbol }

// find returns the first symbol with this hash that match accepts, or marker.
func (t *table) find(hash uint32, match func(symbol uint32) bool) uint32 {
	for i := t.home(hash); ; i++ {
		i = t.probe(i, hash)
		if symbol := t.slots.items[i].symbol; symbol == marker || match(symbol) {
			return symbol
		}
	}
}

// add gives the hash the next symbol.
func (t *table) add(hash uint32) error {
	if 10*t.used >= 7*len(t.slots.items) {
		if err := t.grow(t.used); err != nil {
			return err
		}
	}
	t.used++
	t.put(slot{hash, uint32(t.used)})
	return nil
}

// grow makes room for more than so many symbols.
func (t *table) grow(symbols int) error {
	old := t.slots
	slots, err := allocate[slot](old.books, slotsFor(symbols))
	if err != nil {
		return err
	}
	t.slots = slots
	defer old.free()
	parts := max(1, min(t.threads, len(old.items)/grain))
	strays := make([][]slot, parts)
	// The copy is brief, and half a table is of no use, so nothing cancels it.
	err = par.For(context.Background(), parts, parts, func(_, part int) error {
		from := old.items[len(old.items)*part/parts : len(old.items)*(part+1)/parts]
		strays[part] = t.putWithin(from, uint64(len(slots.items)*part/parts), uint64(len(slots.items)*(part+1)/parts))
		return nil
	})
	for _, s := range slices.Concat(strays...) {
		t.put(s)
	}
	return err
}

// putWithin puts slots into [lo, hi), and returns the few whose probes start or end outside.
func (t *table) putWithin(from []slot, lo, hi uint64) (strays []slot) {
	slots := t.slots.items[:hi]
	for _, s := range from {
		if s.symbol == marker {
			continue
		}
		i := t.home(s.hash)
		for i >= lo && i < hi && slots[i].symbol != marker {
			i++
		}
		if i < lo || i >= hi {
			strays = append(strays, s)
		} else {
			slots[i] = s
		}
	}
	return strays
}

func (t *table) put(s slot) {
	slots, i := t.slots.items, t.home(s.hash)
	for slots[i].symbol != marker {
		if i++; i == uint64(len(slots)) {
			i = 0
		}
	}
	slots[i] = s
}
