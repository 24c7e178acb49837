package movi

import (
	"slices"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/tree"
)

const (
	// runBytes is what a block holds for each row, which may be a run.
	runBytes = 12
	// onesBytes is what readRuns adds to that, with room to grow.
	onesBytes = 2 * 8
	// gapBatch is how many minima are asked for together, and gapBytes what that holds.
	gapBatch = 4096
	gapBytes = 64 * gapBatch
)

// run is one within a block, from the end of the run before.
// Its gap is its first row, and those since the last run of its symbol or else the start of the block.
type run struct {
	end    uint32 // as an offset
	at     uint32 // the offset of the first least LCP value of its gap
	symbol uint8
}

// block is some rows of Movi's BWT, numbered as ours are. It belongs to one goroutine.
type block struct {
	rows tree.Node
	runs []run
	// For each symbol, the least value of the gap of its first run, and the minimum of the rows after its last.
	leading  [symbols]uint64
	trailing [symbols]tree.Minimum

	patch patch  // from the next row on
	next  uint64 // the first row that is not in runs
	ones  [terminator][]psi.Ones
	gaps  []tree.Minimum
}

// start empties the block for some rows.
func (b *block) start(rows tree.Node, p *patch) {
	b.rows, b.next = rows, rows.From
	b.runs = slices.Grow(b.runs[:0], int(rows.To-rows.From))
	b.patch = patch{forks: p.forksFrom(rows.From), strays: p.straysFrom(rows.From)}
}

// add takes a run of our BWT that ends at a row, and keeps what the patch makes of it.
func (b *block) add(runEnd uint64, ours uint8) {
	for p := &b.patch; b.next < runEnd; {
		// Each layer covers the one before: our run, a fork, a stray.
		end, symbol := runEnd, ours
		switch {
		case len(p.forks) == 0:
		case p.forks[0].row <= b.next:
			end, symbol = min(end, p.forks[0].end()), p.forks[0].fill
		default:
			end = min(end, p.forks[0].row)
		}
		switch {
		case len(p.strays) == 0:
		case p.strays[0].row() <= b.next:
			end, symbol, p.strays = b.next+1, p.strays[0].symbol(), p.strays[1:]
		default:
			end = min(end, p.strays[0].row())
		}
		if len(p.forks) > 0 && p.forks[0].end() == end {
			p.forks = p.forks[1:]
		}
		if len(b.runs) == 0 || b.runs[len(b.runs)-1].symbol != symbol {
			b.runs = append(b.runs, run{symbol: symbol})
		}
		b.runs[len(b.runs)-1].end, b.next = uint32(end-b.rows.From), end
	}
}

// readRuns adds those of our BWT, in time that follows their number. On damage it panics as package frame describes.
func (b *block) readRuns(source *arrays.Source) {
	for symbol := range b.ones {
		b.ones[symbol] = source.CSA.BWT.AppendOnes(b.ones[symbol][:0], uint16(symbol), b.rows.From, b.rows.To)
	}
	for left := b.ones; b.next < b.rows.To; {
		at := uint32(b.next - b.rows.From)
		symbol := slices.IndexFunc(left[:], func(ones []psi.Ones) bool { return len(ones) > 0 && ones[0].Start == at })
		source.CSA.File.Require(symbol >= 0, "a row has no symbol")
		b.add(b.rows.From+uint64(left[symbol][0].End), uint8(symbol))
		left[symbol] = left[symbol][1:]
	}
}

// symbolOfLetter has arrays.Marker too.
var symbolOfLetter = [arrays.Marker + 1]uint8{'A': 1, 'C': 2, 'G': 3, 'T': 4}

// addLetters adds the runs of our BWT from its letter in each row.
func (b *block) addLetters(letters []uint64) {
	for i, letter := range letters {
		if i+1 == len(letters) || letters[i+1] != letter {
			b.add(b.rows.From+uint64(i+1), symbolOfLetter[letter])
		}
	}
}

// findMinima has find fill in those of all gaps, and of the rows after the last run of each symbol.
func (b *block) findMinima(find func([]tree.Minimum) error) error {
	var ends [symbols]uint32 // of the last run of each
	start := uint32(0)
	for batch := range slices.Chunk(b.runs, gapBatch) {
		b.gaps = b.gaps[:0]
		for _, r := range batch {
			b.addGap(ends[r.symbol], start+1)
			ends[r.symbol], start = r.end, r.end
		}
		if err := find(b.gaps); err != nil {
			return err
		}
		for i, gap := range b.gaps {
			if batch[i].at = uint32(gap.At - b.rows.From); gap.Rows.From == b.rows.From {
				b.leading[batch[i].symbol] = gap.Least
			}
		}
	}
	b.gaps = b.gaps[:0]
	for _, end := range ends[:terminator] {
		if end < start {
			b.addGap(end, start)
		}
	}
	if err := find(b.gaps); err != nil {
		return err
	}
	found := b.gaps
	for symbol, end := range ends[:terminator] {
		if b.trailing[symbol] = noRows; end < start {
			b.trailing[symbol], found = found[0], found[1:]
		}
	}
	return nil
}

func (b *block) addGap(from, to uint32) {
	b.gaps = append(b.gaps, tree.Minimum{Rows: tree.Node{From: b.rows.From + uint64(from), To: b.rows.From + uint64(to)}})
}

// scanMinima fills in minima from the LCP values of the rows from one on.
func scanMinima(minima []tree.Minimum, from uint64, lcp []uint64) {
	for i := range minima {
		m := &minima[i]
		least, at := noRows.Least, 0
		for offset, value := range lcp[m.Rows.From-from : m.Rows.To-from] {
			if value < least {
				least, at = value, offset
			}
		}
		m.Least, m.At = least, m.Rows.From+uint64(at)
	}
}
