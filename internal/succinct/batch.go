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
		lines         [2 * batchSize]*uint64
		dense, sparse [batchSize]uint8
		blocks        [batchSize]struct {
			shape                sparseShape
			before, count, start uint64
		}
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
			lines[nLines] = &marks[s.blockOf(key)*s.rankWidth>>6]
			blocks[nSparse].shape, sparse[nSparse] = s, uint8(i)
			nLines, nSparse = nLines+1, nSparse+1
		case denseMarks:
			lines[nLines], lines[nLines+1] = &marks[bitWord(key)], &marks[countsWord(key)]
			dense[nDense] = uint8(i)
			nLines, nDense = nLines+2, nDense+1
		default:
			b.add(i, key)
		}
	}
	mem.PrefetchEach(lines[:nLines])

	for j, i := range sparse[:nSparse] {
		marks, at := maps[i].marks(), &blocks[j]
		block := at.shape.blockOf(uint64(keys[i]))
		at.before, at.count = at.shape.ranks(marks, block)
		at.start = at.shape.start(block, at.before)
		end := at.start + blockBuckets + at.count*(at.shape.low+1)
		lines[2*j], lines[2*j+1] = &marks[at.start>>6], &marks[end>>6+1]
	}
	mem.PrefetchEach(lines[:2*nSparse])

	for _, i := range dense[:nDense] {
		if marks, key := maps[i].marks(), uint64(keys[i]); isSet(marks, key) {
			b.add(int(i), rank(marks, key))
		}
	}
	for j, i := range sparse[:nSparse] {
		at := &blocks[j]
		if within, ok := at.shape.find(maps[i].marks(), at.start, at.count, uint64(keys[i])); ok {
			b.add(int(i), at.before+within)
		}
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
			code := values[h.lookup] | l.digit(m, i)<<(h.shift&63)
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
