package analysis

import (
	"math/bits"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/csa/psi"
)

const (
	// maxWordLen is the most letters that are read to judge a run head. Reading more would cost as much as a lookup.
	maxWordLen = 32
	// headBatch is how many run heads are read together. Few outlast a dozen letters, and those must still fill the lanes.
	headBatch = 1024
)

// seed is a row that shares its word, the first letters of its suffix, with the row before.
type seed struct {
	row  uint64
	word index.Rows // all the rows that have it
}

// word is the codes of some letters.
type word [maxWordLen]byte

// seeder finds the rows from which repeats can be found, by the BWT alone.
// It belongs to one goroutine, and panics on damage as package frame describes.
type seeder struct {
	bwt      *psi.Vector
	gap      uint16 // the symbol that matches nothing, or that of the marker
	wordLen  int
	minCount uint64

	heads []uint64 // a bit for each row of the task
	seeds []seed

	batch   []uint64 // rows that are yet to be judged
	words   [headBatch]word
	ranges  [headBatch]index.Rows
	rows    [2 * headBatch]uint64 // two for each lane
	symbols [2 * headBatch]uint16
	unused  [2 * headBatch]uint16
	lanes   [2][headBatch]uint16 // places in the batch: for reading, and for searching
}

// find sets heads for the rows [lo, hi), and seeds for [lo, hi]. A seed is a run head whose word is frequent enough.
//
// A cluster that crosses lo or hi may have its only head in another task. So those two rows are
// seeds if their word has a head anywhere, and all the tasks that a cluster touches agree about it.
func (s *seeder) find(lo, hi uint64) {
	s.heads = append(s.heads[:0], make([]uint64, (hi-lo+63)/64)...)
	s.bwt.Heads(s.heads, lo, hi, s.gap)
	s.seeds = s.seeds[:0]
	s.consider(lo)
	for i, set := range s.heads {
		for ; set != 0; set &= set - 1 {
			if row := lo + uint64(64*i+bits.TrailingZeros64(set)); row > lo {
				s.consider(row)
			}
		}
	}
	s.consider(hi)
	s.judge()
	if len(s.seeds) > 0 && s.seeds[0].row == lo && s.oneRun(s.seeds[0].word) {
		s.seeds = append(s.seeds[:0], s.seeds[1:]...)
	}
	if last := len(s.seeds) - 1; last >= 0 && s.seeds[last].row == hi && s.oneRun(s.seeds[last].word) {
		s.seeds = s.seeds[:last]
	}
}

// countNearHeads returns how many of some rising rows share a word that has a head. It overwrites seeds.
func (s *seeder) countNearHeads(rows []uint64) (count uint64) {
	s.seeds = s.seeds[:0]
	for _, row := range rows {
		s.consider(row)
	}
	s.judge()
	for _, one := range s.seeds {
		if !s.oneRun(one.word) {
			count++
		}
	}
	return count
}

// isHead reports whether the row at an offset from lo starts a run.
func (s *seeder) isHead(offset int) bool { return s.heads[offset/64]>>(offset%64)&1 != 0 }

func (s *seeder) consider(row uint64) {
	if row <= s.bwt.C(1) || row == s.bwt.Rows() {
		return
	}
	s.batch = append(s.batch, row)
	if len(s.batch) == headBatch {
		s.judge()
	}
}

// judge empties the batch into seeds.
func (s *seeder) judge() {
	shared := s.readWords()
	distinct := s.lanes[1][:0]
	for i, place := range shared {
		if i == 0 || s.words[place] != s.words[shared[i-1]] {
			distinct = append(distinct, place)
		}
	}
	s.searchWords(distinct)
	var rows index.Rows
	for i, place := range shared {
		if i == 0 || s.words[place] != s.words[shared[i-1]] {
			rows = s.ranges[place]
		}
		if rows.Len() > 0 {
			s.seeds = append(s.seeds, seed{s.batch[place], rows})
		}
	}
	s.batch = s.batch[:0]
}

// readWords follows each row of the batch and the row before it with Ψ. It returns the places
// of those that agree for a whole word, which it leaves in words.
func (s *seeder) readWords() []uint16 {
	live := s.lanes[0][:len(s.batch)]
	for i, row := range s.batch {
		live[i], s.rows[2*i], s.rows[2*i+1] = uint16(i), row-1, row
	}
	for step := 0; step < s.wordLen && len(live) > 0; step++ {
		rows := s.rows[:2*len(live)]
		s.bwt.Psi(rows, rows, s.symbols[:], s.unused[:])
		kept := 0
		for lane, place := range live {
			symbol := s.symbols[2*lane]
			s.words[place][step] = byte(symbol - 1)
			live[kept], rows[2*kept], rows[2*kept+1] = place, rows[2*lane], rows[2*lane+1]
			if symbol == s.symbols[2*lane+1] && symbol != 0 && symbol != s.gap {
				kept++
			}
		}
		live = live[:kept]
	}
	return live
}

// searchWords sets the ranges of some places by backward search, or empties them if their words are too rare.
func (s *seeder) searchWords(live []uint16) {
	for lane, place := range live {
		s.ranges[place], s.rows[2*lane], s.rows[2*lane+1] = index.Rows{}, 0, s.bwt.Rows()
	}
	for step := s.wordLen - 1; step >= 0 && len(live) > 0; step-- {
		for lane, place := range live {
			symbol := uint16(s.words[place][step]) + 1
			s.symbols[2*lane], s.symbols[2*lane+1] = symbol, symbol
		}
		s.bwt.RankAll(s.symbols[:2*len(live)], s.rows[:2*len(live)])
		kept := 0
		for lane, place := range live {
			from, to := s.rows[2*lane], min(s.rows[2*lane+1], s.bwt.Rows())
			live[kept], s.rows[2*kept], s.rows[2*kept+1] = place, from, to
			if from < to && to-from >= s.minCount {
				kept++
			}
		}
		live = live[:kept]
	}
	for lane, place := range live {
		s.ranges[place] = index.Rows{From: s.rows[2*lane], To: s.rows[2*lane+1]}
	}
}

// oneRun reports whether the same letter comes before all of some rows, so that no repeat starts there.
func (s *seeder) oneRun(rows index.Rows) bool {
	for symbol := uint16(1); int(symbol) < s.bwt.Symbols(); symbol++ {
		if count := s.bwt.Rank(symbol, rows.To) - s.bwt.Rank(symbol, rows.From); count > 0 {
			return count == rows.Len() && symbol != s.gap
		}
	}
	return false
}
