package psi

import (
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/internal/sys/mem"
)

// Batch is how many rows a kernel takes at once: enough to hide the latency of memory.
const Batch = 128

// fewRows repay the setting up of an AVX-512 kernel.
const fewRows = 6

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
		if count > 0 {
			v.rankMissed(missed[:count], symbols[lo:hi], rows[lo:hi])
		}
	}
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
