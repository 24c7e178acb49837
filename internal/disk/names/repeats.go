package names

import (
	"context"
	"math/bits"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/sys/mem"
)

// Repeats counts the records whose name an earlier one has too, and returns one such name.
// It compares 64-bit hashes, in as many passes as memory makes it.
func (l *List) Repeats(ctx context.Context, memory int64) (count uint64, example []byte, err error) {
	slots := min(2*l.Len, uint64(max(memory, 0))/8) + 1024
	passes := (2*l.Len + slots - 1) / slots
	table, err := mem.Alloc[uint64](int(slots))
	if err != nil {
		return 0, nil, err
	}
	defer mem.Free(table)
	for pass := uint64(0); pass < passes && err == nil; pass++ {
		clear(table)
		err = l.each(ctx, func(record uint64) error {
			name := l.Name(record)
			hash := xxhash.Sum64(name) | 1
			if part, rest := bits.Mul64(hash, passes); part == pass {
				slot, _ := bits.Mul64(rest, slots)
				for left := slots; left > 0 && table[slot] != 0 && table[slot] != hash; left-- {
					slot = (slot + 1) % slots
				}
				if table[slot] == hash {
					count++
					if count == 1 {
						example = append(example, name...)
					}
				}
				table[slot] = hash
			}
			return nil
		})
	}
	return count, example, err
}
