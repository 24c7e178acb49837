package succinct

import "math/bits"

// Sparse marks put keys that differ only in their low bits into one bucket, and 32 buckets
// into a block. A directory gives the rank of each block, and the rank gives its slot.
const (
	bucketShift  = 5
	blockBuckets = 1 << bucketShift
)

// sparseShape is what the size of sparse marks, and every slot in them, follows from.
type sparseShape struct {
	low       uint64 // bits of a key that are stored as they are
	rankWidth uint64 // bits of a directory entry
	blocks    uint64
}

func newSparseShape(count, universe, low uint64) sparseShape {
	shift := (low + bucketShift) & 63
	return sparseShape{low, uint64(bits.Len64(count)), (universe + 1<<shift - 1) >> shift}
}

// sparseLow returns the number of low bits that leaves at most one key to a bucket on average.
func sparseLow(count, universe uint64) uint64 {
	return uint64(bits.Len64(universe/max(count, 1)|1) - 1)
}

func (s sparseShape) blockOf(key uint64) uint64 { return key >> ((s.low + bucketShift) & 63) }

// start returns the first bit of a block that has the given number of keys before it.
func (s sparseShape) start(block, before uint64) uint64 {
	return (s.blocks+1)*s.rankWidth + block*blockBuckets + before*(s.low+1)
}

// words includes the spare word that Peek needs.
func (s sparseShape) words(count uint64) uint64 { return s.start(s.blocks, count)/64 + 2 }

// ranks returns the number of keys before a block and in it.
func (s sparseShape) ranks(marks []uint64, block uint64) (before, count uint64) {
	return splitRanks(Peek(marks, block*s.rankWidth), s.rankWidth)
}

// splitRanks is ranks for a block's directory entry and the next, of that width each.
func splitRanks(pair, width uint64) (before, count uint64) {
	mask := uint64(1)<<(width&63) - 1
	return pair & mask, pair>>(width&63)&mask - pair&mask
}

// fieldOnes[w] has the lowest bit of each field of w bits set.
var fieldOnes = func() (table [64]uint64) {
	for width := 1; width < len(table); width++ {
		for at := 0; at < 64; at += width {
			table[width] |= 1 << at
		}
	}
	return table
}()

// findBucket returns where key's bucket lies in the block that starts at bit start, and the
// bits that its keys take. A size of 64 says that one word does not tell.
func findBucket(marks []uint64, low, start, key uint64) (at, size uint8) {
	low &= 63
	bucket, word := key>>low%blockBuckets, Peek(marks, start)
	if low == 0 || uint64(bits.OnesCount64(word)) <= bucket {
		return 0, 64
	}
	slot := SelectInWord(word<<1|1, bucket)
	return uint8(slot), uint8(min(uint64(bits.TrailingZeros64(word>>(slot&63)))*low, 64))
}

// findInBucket follows findBucket, and returns the rank of key within the block of count keys.
//
// It runs at every step of a walk, so it compares all of a bucket's keys at once, with no
// branch that is hard to predict. The two are apart because short loops overlap better.
func findInBucket(marks []uint64, low, start, count, key uint64, slot, size uint8) (uint64, bool) {
	if size >= 64 {
		return scanBlock(marks, low, start, count, key)
	}
	low &= 63
	at, bucket := uint64(slot), key>>low%blockBuckets
	ones := fieldOnes[low]
	diff := Peek(marks, start+blockBuckets+count+(at-bucket)*low) ^ key&(1<<low-1)*ones
	equal := (diff - ones) &^ diff & (ones << ((low - 1) & 63)) & (1<<size - 1)
	if equal == 0 {
		return 0, false
	}
	return at - bucket + uint64(uint32(bits.TrailingZeros64(equal))/uint32(low)), true
}

// scanBlock is both of those for a block of any size.
func scanBlock(marks []uint64, low, start, count, key uint64) (uint64, bool) {
	low &= 63
	bucket, mask := key>>low%blockBuckets, uint64(1)<<low-1
	var at uint64
	if bucket > 0 {
		at = Select(marks, start, bucket-1) + 1
	}
	lows := start + blockBuckets + count
	for ; marks[(start+at)>>6]>>((start+at)&63)&1 == 0; at++ {
		if stored := Peek(marks, lows+(at-bucket)*low) & mask; stored >= key&mask {
			return at - bucket, stored == key&mask
		}
	}
	return 0, false
}

// each yields the keys of the blocks [from, to) in order, and stops when yield does.
func (s sparseShape) each(marks []uint64, from, to uint64, yield func(key uint64) bool) {
	mask := Mask(uint(s.low))
	for block := from; block < to; block++ {
		before, count := s.ranks(marks, block)
		start := s.start(block, before)
		lows := start + blockBuckets + count
		for i, at := uint64(0), uint64(0); i < count; at += 64 {
			for word := ^Peek(marks, start+at); word != 0 && i < count; word &= word - 1 {
				bucket := block*blockBuckets + at + uint64(bits.TrailingZeros64(word)) - i
				if !yield(bucket<<(s.low&63) | Peek(marks, lows+i*s.low)&mask) {
					return
				}
				i++
			}
		}
	}
}

// appendMarks appends the set bits of plain; ranks[i] counts those before word i, and ends with the total.
func (s sparseShape) appendMarks(dst, plain []uint64, ranks []uint32) []uint64 {
	count := uint64(ranks[len(plain)])
	dst, marks := Extend(dst, s.words(count))
	low := s.low & 63
	mask := uint64(1)<<low - 1
	var before, next, word uint64
	for block := range s.blocks {
		after := count
		if end := (block + 1) * blockBuckets << low; end>>6 < uint64(len(plain)) {
			after = uint64(ranks[end>>6]) + uint64(bits.OnesCount64(plain[end>>6]&(1<<(end&63)-1)))
		}
		Put(marks, (block+1)*s.rankWidth, after)
		start := s.start(block, before)
		lows := start + blockBuckets + after - before
		for at := start; at < lows; at += 64 {
			Put(marks, at, Mask(uint(lows-at)))
		}
		for i := range after - before {
			for word == 0 {
				word = plain[next]
				next++
			}
			key := (next-1)<<6 + uint64(bits.TrailingZeros64(word))
			word &= word - 1
			at := start + key>>low%blockBuckets + i
			marks[at>>6] &^= 1 << (at & 63)
			Put(marks, lows+i*low, key&mask)
		}
		before = after
	}
	return dst
}
