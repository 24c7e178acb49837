package psi

import "math/bits"

// A directory maps keys (rows for select, positions for rank) to the first block that
// ends after them. The entry for a bucket of 1<<shift keys holds that block's number
// for the bucket's first key in its low half. The high half has a byte for each of the
// next four block ends, in 128ths of a bucket, rounded up; 128 stands for none.
const (
	noEnds    = 0x80808080
	maxEnds   = 4
	maxBlocks = 1 << 32
	maxShift  = 48
)

// hint never passes the block that holds key, and falls short about once in a hundred.
func hint(entry, key, shift uint64) uint64 {
	fraction := uint32(key<<7>>shift) & 127
	passed := (fraction*0x01010101 | noEnds) - uint32(entry>>32)
	return entry&(maxBlocks-1) + uint64(bits.OnesCount32(passed&noEnds))
}

// directoryShift gives a bucket 1.4 to 2.8 blocks on average: with more, the
// four ends would often run out.
func directoryShift(keys, blocks uint64) uint64 {
	return uint64(max(bits.Len64(keys*14/(5*blocks)), 1) - 1)
}

func directoryLen(keys, shift uint64) uint64 { return (keys-1)>>shift + 1 }

type directoryBuilder struct {
	entries []uint64 // with capacity for all
	dropped uint64   // entries before those, when checking
	shift   uint64
	ends    uint // in the last entry

	early []uint64 // ends in the bucket before the first entry
}

// directoryFrom returns a builder for the part of a directory that follows a block's end.
// Several may fill one side by side.
func directoryFrom(entries []uint64, shift, end uint64) directoryBuilder {
	first := (end + 1<<shift - 1) >> shift
	return directoryBuilder{entries: entries[first:first], dropped: first, shift: shift}
}

// follow gives the early ends to the builder of the part before, and then takes its place.
func (d *directoryBuilder) follow(before *directoryBuilder) {
	for _, end := range d.early {
		before.add(0, end)
	}
	if len(d.entries) > 0 {
		*before = *d
	}
}

// add notes that the next block ends before key end.
func (d *directoryBuilder) add(block, end uint64) {
	for (d.dropped+uint64(len(d.entries)))<<d.shift < end {
		d.entries, d.ends = append(d.entries, noEnds<<32|block), 0
	}
	inside := end & (1<<d.shift - 1)
	switch {
	case inside == 0 || d.ends == maxEnds:
	case len(d.entries) == 0:
		d.early = append(d.early, end)
		d.ends++
	default:
		fraction := (inside<<7 + 1<<d.shift - 1) >> d.shift
		d.entries[len(d.entries)-1] ^= (128 ^ fraction) << (32 + 8*d.ends)
		d.ends++
	}
}
