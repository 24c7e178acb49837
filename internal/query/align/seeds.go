package align

import (
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/sys/mem"
)

// seeds is those that occur among some consecutive k-mers of the query.
type seeds struct {
	offsets [psi.Batch]int
	rows    [psi.Batch]psi.Range
	count   int
	taken   int
	next    int // the offset of the first k-mer that has not been searched
}

// nextSeed returns a branch for the next k-mer that occurs, or nil after the last.
func (s *searcher) nextSeed() *branch {
	for s.seeds.taken == s.seeds.count {
		if s.seeds.next+s.seed > s.query.length {
			return nil
		}
		s.searchSeeds()
	}
	offset, rows := s.seeds.offsets[s.seeds.taken], s.seeds.rows[s.seeds.taken]
	s.seeds.taken++
	b := s.newBranch()
	b.course = course{rows: rows, side: left, anchored: true, at: s.query.length - offset, good: s.seed}
	b.anchors = append(b.anchors, anchor{from: int32(offset), length: int32(s.seed)})
	return b
}

// searchSeeds searches a batch of k-mers from their ends, and keeps those that occur.
func (s *searcher) searchSeeds() {
	found, codes := &s.seeds, s.query.codes(right)
	for unsearched := s.seed - s.startSeeds(); unsearched > 0 && found.count > 0; unsearched-- {
		for i, offset := range found.offsets[:found.count] {
			s.symbols[i] = symbolOf[left][codes[offset+unsearched-1]%bases]
		}
		s.bwt.RankRanges(s.symbols[:found.count], found.rows[:found.count])
		found.dropAbsent()
	}
}

// startSeeds lists the next k-mers without N. It returns how many of their last letters the table has searched.
func (s *searcher) startSeeds() (searched int) {
	found, codes := &s.seeds, s.query.codes(right)
	from := found.next
	found.next, found.count, found.taken = min(from+psi.Batch, len(codes)-s.seed+1), 0, 0
	table, searched := s.prefixes.Rows, s.prefixes.Length
	if searched > s.seed {
		table, searched = []psi.Range{{Lo: 0, Hi: s.source.CSA.Symbols}}, 0
	}
	var entries [psi.Batch]uint64 // as words of the table
	entry, known := 0, 0
	for i := from; i < found.next+s.seed-1; i++ {
		entry, known = (entry*bases+int(codes[i]%bases))&(len(table)-1), known+1
		if codes[i] == unknown {
			known = 0
		}
		if known >= s.seed {
			found.offsets[found.count], entries[found.count] = i+1-s.seed, 2*uint64(entry)
			found.count++
		}
	}
	mem.Prefetch(mem.Cast[uint64](table), entries[:found.count])
	for i, word := range entries[:found.count] {
		found.rows[i] = table[word/2]
	}
	found.dropAbsent()
	return searched
}

func (f *seeds) dropAbsent() {
	kept := 0
	for i, rows := range f.rows[:f.count] {
		f.offsets[kept], f.rows[kept] = f.offsets[i], rows
		if rows.Lo < rows.Hi {
			kept++
		}
	}
	f.count = kept
}
