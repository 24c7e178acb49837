package psi

import (
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/internal/sys/mem"
)

// Batch is how many rows a kernel takes at once: enough to hide the latency of memory.
const Batch = 128

// fewRows repay the setting up of an AVX-512 kernel.
const fewRows = 6

// misses lists the places in a batch that a kernel left for the general code:
// markers, and rows whose hint fell short.
type misses [Batch]uint8

// Psi sets next[i] = Ψ(rows[i]) and symbols[i] to the first symbol of that row's suffix.
// before[i] is a number b such that Ψ(row-j) = Ψ(row)-j, with the same symbol, for all
// j <= b. It is 0 exactly if the row's PLCP value is minimal. next may be rows.
func (v *Vector) Psi(rows, next []uint64, symbols, before []uint16) {
	if !v.file.Verified() {
		for i, row := range rows {
			next[i], symbols[i], before[i] = v.psi(row)
		}
		v.file.CheckRestSoon()
		return
	}
	var missed misses
	for lo := 0; lo < len(rows); lo += Batch {
		hi := min(lo+Batch, len(rows))
		var count int
		switch {
		case !machine.AVX2:
			count = selectGo(v, rows[lo:hi], next[lo:hi], symbols[lo:hi], before[lo:hi], &missed)
		case machine.AVX512 && hi-lo >= fewRows:
			count = selectAVX512(v, rows[lo:hi], next[lo:hi], symbols[lo:hi], before[lo:hi], &missed)
		default:
			count = selectAVX2(v, rows[lo:hi], next[lo:hi], symbols[lo:hi], before[lo:hi], &missed, machine.PDEP)
		}
		if count > 0 {
			v.selectMissed(missed[:count], next[lo:hi], symbols[lo:hi], before[lo:hi])
		}
	}
}

// selectMissed finishes the places that a kernel left, whose rows are in next. Where runs are
// dense, as in gaps, a bucket has hundreds of blocks. The searches take their steps in turn
// and without branches, so that their cache misses overlap.
func (v *Vector) selectMissed(places []uint8, next []uint64, symbols, before []uint16) {
	var firsts, counts [Batch]uint64 // the row is in one of the count blocks after first, or in first
	blocks, directory, widest := v.blocks.Unchecked, v.byRow.Unchecked, uint64(0)
	lastBlock := uint64(len(blocks))/blockWords - 1
	for j, i := range places {
		bucket, last := next[i]>>v.selectShift, lastBlock
		if bucket+1 < uint64(len(directory)) {
			last = min(directory[bucket+1]%maxBlocks, last)
		}
		firsts[j] = min(hint(directory[bucket], next[i], v.selectShift), last)
		counts[j] = last - firsts[j]
		widest |= counts[j]
	}
	for ; widest > 0; widest /= 2 {
		for j, i := range places {
			first := firsts[j]
			middle := first + (counts[j]+1)/2
			if (*block)(blocks[min(middle, lastBlock)*blockWords:]).row() <= next[i] {
				first = middle
			}
			firsts[j], counts[j] = first, counts[j]/2
		}
	}
	for j, i := range places {
		row, b := next[i], (*block)(blocks[min(firsts[j], lastBlock)*blockWords:])
		if row < v.markers || row-b.row() >= b.ones() {
			next[i], symbols[i], before[i] = v.psi(row)
			continue
		}
		position, run := b.sel(row - b.row())
		next[i], symbols[i], before[i] = position, b.symbol(), uint16(run)
	}
}

// RankAll replaces each rows[i] by Rank(symbols[i], rows[i]).
func (v *Vector) RankAll(symbols []uint16, rows []uint64) {
	if !v.file.Verified() {
		for i, row := range rows {
			rows[i] = v.Rank(symbols[i], row)
		}
		v.file.CheckRestSoon()
		return
	}
	var missed misses
	for lo := 0; lo < len(rows); lo += Batch {
		hi := min(lo+Batch, len(rows))
		var count int
		switch {
		case !machine.AVX2:
			count = rankGo(v, symbols[lo:hi], rows[lo:hi], &missed)
		case machine.AVX512 && hi-lo >= fewRows:
			count = rankAVX512(v, symbols[lo:hi], rows[lo:hi], &missed)
		default:
			count = rankAVX2(v, symbols[lo:hi], rows[lo:hi], &missed)
		}
		for _, at := range missed[:count] {
			i := lo + int(at)
			rows[i] = v.rankMissed(symbols[i], rows[i])
		}
	}
}

// rankMissed is Rank for a row that lies past the ones of the block that its hint names.
func (v *Vector) rankMissed(symbol uint16, row uint64) uint64 {
	s := &v.table[symbol]
	hinted := hint(v.byPosition.Word(s.directory+row>>s.shift), row, s.shift)
	number := v.gallop(hinted, v.table[symbol+1].block, row, (*block).position)
	b := v.block(number)
	if number == hinted {
		return b.row() + b.ones()
	}
	return b.row() + b.rank(row)
}

// selectGo is the twin of selectAVX2 and selectAVX512. A missed row is copied to next.
func selectGo(v *Vector, rows, next []uint64, symbols, before []uint16, missed *misses) (count int) {
	var at [Batch]uint64
	blocks, directory := v.blocks.Unchecked, v.byRow.Unchecked
	for i, row := range rows {
		at[i] = hint(directory[row>>v.selectShift], row, v.selectShift) * blockWords
	}
	mem.Prefetch(blocks, at[:len(rows)])
	for i, row := range rows {
		b := (*block)(blocks[at[i]:])
		if row-b.row() >= b.ones() || b.symbol() == 0 {
			next[i], missed[count] = row, uint8(i)
			count++
			continue
		}
		position, run := b.sel(row - b.row())
		next[i], symbols[i], before[i] = position, b.symbol(), uint16(run)
	}
	return count
}

// rankGo is the twin of rankAVX2 and rankAVX512. A missed row is left as it is.
func rankGo(v *Vector, symbols []uint16, rows []uint64, missed *misses) (count int) {
	var at [Batch]uint64
	blocks, directory := v.blocks.Unchecked, v.byPosition.Unchecked
	for i, row := range rows {
		s := &v.table[symbols[i]]
		at[i] = hint(directory[s.directory+row>>s.shift], row, s.shift) * blockWords
	}
	mem.Prefetch(blocks, at[:len(rows)])
	for i, row := range rows {
		b := (*block)(blocks[at[i]:])
		if rank := b.rank(row); row <= b.position() || rank < b.ones() {
			rows[i] = b.row() + rank
		} else {
			missed[count] = uint8(i)
			count++
		}
	}
	return count
}
