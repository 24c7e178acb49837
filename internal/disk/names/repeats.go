package names

import (
	"context"
	"math/bits"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/mem"
)

// hashBatch hashes are looked up behind one batch of prefetches.
const hashBatch = 64

// Repeats counts the records whose name an earlier one has too, and returns one such name.
// It compares 64-bit hashes, in as many passes as memory makes it.
func (l *List) Repeats(ctx context.Context, memory int64) (count uint64, example []byte, err error) {
	slots := min(2*l.Len, uint64(max(memory, 0))/8) + 1024
	passes := (2*l.Len + slots - 1) / slots
	var set hashSet
	if set.table, err = mem.Alloc[uint64](int(slots)); err != nil {
		return 0, nil, err
	}
	defer mem.Free(set.table)
	for pass := uint64(0); pass < passes && err == nil; pass++ {
		clear(set.table)
		err = l.each(ctx, func(record uint64) error {
			hash := xxhash.Sum64(l.Name(record)) | 1
			if part, rest := bits.Mul64(hash, passes); part == pass {
				slot, _ := bits.Mul64(rest, slots)
				set.add(record, hash, slot)
			}
			return nil
		})
		set.flush()
	}
	if err != nil || set.repeats.Count == 0 {
		return 0, nil, err
	}
	defer l.Table.Recover(&err, frame.Enter())
	return set.repeats.Count, slices.Clone(l.Name(set.repeats.First)), nil
}

// A hashSet tallies the records whose hash it has met before.
type hashSet struct {
	table   []uint64
	repeats Tally

	waiting                int
	records, hashes, slots [hashBatch]uint64
}

func (s *hashSet) add(record, hash, slot uint64) {
	s.records[s.waiting], s.hashes[s.waiting], s.slots[s.waiting] = record, hash, slot
	if s.waiting++; s.waiting == hashBatch {
		s.flush()
	}
}

func (s *hashSet) flush() {
	mem.Prefetch(s.table, s.slots[:s.waiting])
	for i, hash := range s.hashes[:s.waiting] {
		slot := s.slots[i]
		for left := len(s.table); left > 0 && s.table[slot] != 0 && s.table[slot] != hash; left-- {
			slot = (slot + 1) % uint64(len(s.table))
		}
		if s.table[slot] == hash {
			s.repeats.Add(s.records[i])
		}
		s.table[slot] = hash
	}
	s.waiting = 0
}
