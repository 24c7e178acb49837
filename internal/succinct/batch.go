package succinct

import "github.com/slcp/slcp/internal/mem"

// Missing is what GetBatch gives for a key that has no value.
const Missing = ^uint64(0)

// batchSize lookups go through each stage together: enough to hide a trip to memory.
const batchSize = 64

// GetBatch sets values[i] to the value of keys[i] in maps[i], or to Missing.
// It overlaps the cache misses of the lookups.
func GetBatch(maps []Map, keys []uint32, values []uint64) {
	var b batch
	for len(keys) > 0 {
		n := min(len(keys), batchSize)
		b.findKeys(maps[:n], keys[:n], values[:n])
		b.readValues(maps[:n], values[:n])
		maps, keys, values = maps[n:], keys[n:], values[n:]
	}
}

// batch holds the lookups that have found their key and still lack digits.
type batch struct {
	hits    [batchSize]hit
	pending int
}

type hit struct {
	lookup, shift uint8
	rank          uint32
}

func (b *batch) add(lookup int, rank uint64) {
	b.hits[b.pending] = hit{lookup: uint8(lookup), rank: uint32(rank)}
	b.pending++
}

// findKeys sets every value to Missing and lists the hits.
func (b *batch) findKeys(maps []Map, keys []uint32, values []uint64) {
	var (
		lines                   [batchSize]*uint64
		dense, sparse           [batchSize]uint8
		nLines, nDense, nSparse int
	)
	for i, m := range maps {
		values[i] = Missing
		key := uint64(keys[i])
		if key >= m.universe() {
			continue
		}
		switch marks := m.marks(); m.kind() {
		case sparseMarks:
			s := m.shape()
			lines[nLines], sparse[nSparse] = &marks[s.blockOf(key)*s.rankWidth>>6], uint8(i)
			nLines, nSparse = nLines+1, nSparse+1
		case denseMarks:
			lines[nLines], dense[nDense] = &marks[bitWord(key)], uint8(i)
			nLines, nDense = nLines+1, nDense+1
		default:
			b.add(i, key)
		}
	}
	mem.PrefetchEach(lines[:nLines])
	if nSparse > 0 {
		b.findSparse(maps, keys, sparse[:nSparse])
	}
	if nDense > 0 {
		b.findDense(maps, keys, dense[:nDense])
	}
}

func (b *batch) findSparse(maps []Map, keys []uint32, lookups []uint8) {
	var (
		lines  [2 * batchSize]*uint64
		blocks [batchSize]struct{ before, count, start uint32 }
	)
	for j, i := range lookups {
		marks, s := maps[i].marks(), maps[i].shape()
		block := s.blockOf(uint64(keys[i]))
		before, count := s.ranks(marks, block)
		start := s.start(block, before)
		blocks[j].before, blocks[j].count, blocks[j].start = uint32(before), uint32(count), uint32(start)
		lines[2*j], lines[2*j+1] = &marks[start>>6], &marks[s.start(block+1, before+count)>>6+1]
	}
	mem.PrefetchEach(lines[:2*len(lookups)])
	for j, i := range lookups {
		m, at := maps[i], blocks[j]
		if within, ok := findInBlock(m.marks(), m.low(), uint64(at.start), uint64(at.count), uint64(keys[i])); ok {
			b.add(int(i), uint64(at.before)+within)
		}
	}
}

// findDense overwrites lookups.
func (b *batch) findDense(maps []Map, keys []uint32, lookups []uint8) {
	var lines [batchSize]*uint64
	found := 0
	for _, i := range lookups {
		marks, key := maps[i].marks(), uint64(keys[i])
		lookups[found], lines[found] = i, &marks[countsWord(key)]
		found += int(marks[bitWord(key)] >> (key & 63) & 1)
	}
	mem.PrefetchEach(lines[:found])
	for _, i := range lookups[:found] {
		b.add(int(i), rank(maps[i].marks(), uint64(keys[i])))
	}
}

// readValues takes the hits through the levels until none is left.
func (b *batch) readValues(maps []Map, values []uint64) {
	for _, h := range b.hits[:b.pending] {
		values[h.lookup] = 0
	}
	for depth := 0; b.pending > 0; depth++ {
		hits := b.hits[:b.pending]
		prefetchLevel(maps, hits, depth)
		b.pending = 0
		for _, h := range hits {
			m, i := maps[h.lookup], uint64(h.rank)
			l := m.level(depth)
			code := values[h.lookup] | l.digitsOf(m).At(i)<<(h.shift&63)
			if l.flags() == 0 || !isSet(m[l.flags():], i) {
				values[h.lookup] = m.decode(code)
				continue
			}
			values[h.lookup] = code
			b.hits[b.pending] = hit{h.lookup, h.shift + uint8(l.width()), uint32(rank(m[l.flags():], i))}
			b.pending++
		}
	}
}

func prefetchLevel(maps []Map, hits []hit, depth int) {
	var lines [3 * batchSize]*uint64
	n := 0
	for _, h := range hits {
		m, i := maps[h.lookup], uint64(h.rank)
		l := m.level(depth)
		if l.width() > 0 {
			lines[n] = &m[l.digits()+i*uint64(l.width())>>6]
			n++
		}
		if l.flags() != 0 {
			lines[n], lines[n+1] = &m[l.flags()+bitWord(i)], &m[l.flags()+countsWord(i)]
			n += 2
		}
	}
	mem.PrefetchEach(lines[:n])
}
