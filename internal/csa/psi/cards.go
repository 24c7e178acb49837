package psi

import (
	"context"
	"math"
	"math/bits"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// A card is one cache line with the first Ψ runs of a fixed range of rows, so that a row finds
// it without a directory. It covers the rows up to a new symbol, a marker, or a run that it cannot hold.
type card struct {
	starts [cardRuns]uint8  // of the runs, from its first row; unused ones repeat the last
	zeros  [cardRuns]uint16 // by which Ψ has jumped up to each run
	first  uint64           // Ψ of its first row <<16 | the rows before that in the same run
	block  uint32           // of the vector, with the first row that it does not cover
	rows   uint16           // that it covers
	symbol uint16
}

const (
	cardRuns = 16
	// maxCardShift keeps the start of a run within a byte.
	maxCardShift = 8
	// aimCardRuns is the most runs of a card on average. About one row in a hundred is then not covered.
	aimCardRuns = 10
	// cardsPerTask keeps their runs in the cache.
	cardsPerTask = 1 << 10
)

// Cards is a copy of a Vector for long walks by Ψ, in which a step costs one cache miss and not two.
// It is two to four times as large.
type Cards struct {
	vector *Vector
	cards  []card
	shift  uint64 // of the rows of each
}

func cardShift(rows, runs uint64) uint64 {
	return uint64(min(bits.Len64(aimCardRuns*rows/runs)-1, maxCardShift))
}

// CardsMemory returns what the Cards of a BWT with so many rows and runs hold.
func CardsMemory(rows, runs uint64) int64 {
	return 8 * blockWords * int64((rows-1)>>cardShift(rows, runs)+1)
}

// NewCards copies a verified vector that has so many runs, and reports its rows as progress. The caller defers Close.
func NewCards(ctx context.Context, threads int, v *Vector, runs uint64, progress job.Meter) (c *Cards, err error) {
	c = &Cards{vector: v, shift: cardShift(v.rows, runs)}
	if c.cards, err = mem.Alloc[card](int((v.rows-1)>>c.shift + 1)); err != nil {
		return nil, err
	}
	lists := make([][]Run, threads)
	tasks := (len(c.cards) + cardsPerTask - 1) / cardsPerTask
	err = par.For(ctx, threads, tasks, func(worker, task int) error {
		lo := uint64(task) * cardsPerTask << c.shift
		hi := min(lo+cardsPerTask<<c.shift, v.rows)
		if from := max(lo, v.markers); from < hi {
			lists[worker] = v.AppendRuns(lists[worker][:0], from, hi)
			c.fill(lists[worker])
		}
		progress(hi - lo)
		return nil
	})
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Close frees the cards. They may be nil.
func (c *Cards) Close() {
	if c != nil {
		mem.Free(c.cards)
		c.cards = nil
	}
}

// fill writes the cards that start within some runs.
func (c *Cards) fill(runs []Run) {
	size, last := uint64(1)<<c.shift, runs[len(runs)-1]
	_, _, before := c.vector.psi(runs[0].Row)
	joined, end := uint64(before), last.Row+last.Len // the first run may be cut off
	for row := (runs[0].Row + size - 1) &^ (size - 1); row < end; row += size {
		for runs[0].Row+runs[0].Len <= row {
			runs, joined = runs[1:], 0
		}
		k, limit := &c.cards[row>>c.shift], min(row+size, end)
		k.take(runs, row, limit)
		k.first |= min(row-runs[0].Row+joined, math.MaxUint16)
		if uncovered := row + uint64(k.rows); uncovered < limit {
			number, _ := c.vector.findRow(uncovered)
			k.block = uint32(number)
		}
	}
}

// take covers as many of the rows [lo, hi) as fit. The first run has row lo.
func (k *card) take(runs []Run, lo, hi uint64) {
	head := runs[0]
	taken, end := 1, head.Row+head.Len
	for _, r := range runs[1:min(len(runs), cardRuns)] {
		zeros := r.Next - head.Next - (r.Row - head.Row)
		if r.Row >= hi || r.Symbol != head.Symbol || zeros > math.MaxUint16 {
			break
		}
		k.starts[taken%cardRuns], k.zeros[taken%cardRuns] = uint8(r.Row-lo), uint16(zeros)
		taken, end = taken+1, r.Row+r.Len
	}
	start, zeros := k.starts[taken-1], k.zeros[taken-1]
	for i := taken; i < cardRuns; i++ {
		k.starts[i], k.zeros[i] = start, zeros
	}
	k.first, k.rows, k.symbol = (head.Next+lo-head.Row)<<16, uint16(min(end, hi)-lo), head.Symbol
}

// Psi is Vector.Psi.
func (c *Cards) Psi(rows, next []uint64, symbols, before []uint16) {
	var missed misses
	for lo := 0; lo < len(rows); lo += Batch {
		hi := min(lo+Batch, len(rows))
		var count int
		if machine.AVX2 {
			count = readCardsAVX2(c, rows[lo:hi], next[lo:hi], symbols[lo:hi], before[lo:hi], &missed, machine.AVX512)
		} else {
			count = readCardsGo(c, rows[lo:hi], next[lo:hi], symbols[lo:hi], before[lo:hi], &missed)
		}
		for _, slot := range missed[:count] {
			i := lo + int(slot)
			next[i], symbols[i], before[i] = c.uncovered(next[i])
		}
	}
}

// uncovered is a step from a row that its card does not cover.
func (c *Cards) uncovered(row uint64) (next uint64, symbol, before uint16) {
	v := c.vector
	if row < v.markers || row >= v.rows {
		return v.psi(row)
	}
	_, b := v.findRowFrom(uint64(c.cards[row>>c.shift].block), row)
	next, run := b.sel(row - b.row())
	return next, b.symbol(), uint16(run)
}

// readCardsGo is the twin of readCardsAVX2. A missed row is copied to next.
func readCardsGo(c *Cards, rows, next []uint64, symbols, before []uint16, missed *misses) (count int) {
	var at [Batch]uint64
	for i, row := range rows {
		at[i] = row >> c.shift * blockWords
	}
	mem.Prefetch(mem.Cast[uint64](c.cards), at[:len(rows)])
	for i, row := range rows {
		number := min(row>>c.shift, uint64(len(c.cards)-1))
		k, offset := &c.cards[number], row-number<<c.shift
		if offset >= uint64(k.rows) {
			next[i], missed[count] = row, uint8(i)
			count++
			continue
		}
		run := uint64(0)
		for step := uint64(cardRuns / 2); step > 0; step /= 2 {
			run += step * oneIfAtMost(uint64(k.starts[(run+step)%cardRuns]), offset)
		}
		start := uint64(k.starts[run%cardRuns])
		joined := k.first & math.MaxUint16 * oneIfAtMost(start, 0)
		next[i], symbols[i] = k.first>>16+offset+uint64(k.zeros[run%cardRuns]), k.symbol
		before[i] = uint16(min(offset-start+joined, math.MaxUint16))
	}
	return count
}

// oneIfAtMost compares two small numbers without a branch.
func oneIfAtMost(a, b uint64) uint64 { return (a - b - 1) >> 63 }
