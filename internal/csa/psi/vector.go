package psi

import (
	"slices"
	"sync/atomic"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/mem"
)

// symbolEntry places one symbol's vector. The entry after the last holds the totals
// and the shift of the select directory.
type symbolEntry struct {
	row       uint64 // the paper's C[c]
	block     uint64
	directory uint64 // where its rank directory starts
	shift     uint64 // of that directory
}

// Vector is a mapped BWT. On damage its methods panic as package frame describes.
type Vector struct {
	// Wrap gives Ψ of a marker's row, which the BWT alone does not. While it is nil,
	// marker row i maps to the i-th marker of the BWT.
	Wrap func(row uint64) uint64

	file                       *frame.File
	blocks, byPosition, byRow  frame.Section
	table                      []symbolEntry
	rows, selectShift, markers uint64
	stairs                     []atomic.Pointer[Stairs] // by symbol, once they are asked for
}

// Open views the first Sections sections of a file.
func Open(file *frame.File, symbols int) *Vector {
	v := &Vector{file: file, blocks: file.Section(0), byPosition: file.Section(1), byRow: file.Section(2)}
	table := file.Section(3)
	v.table = slices.Clone(mem.Cast[symbolEntry](table.Words(0, table.Len())))
	// The kernels trust these sizes, and clamp everything else that they read.
	const reason = "its symbol table does not match its sections"
	file.Require(len(v.table) == symbols+1 && v.table[0].row == 0 && v.table[0].directory == 0, reason)
	v.stairs = make([]atomic.Pointer[Stairs], symbols)
	end := v.table[symbols]
	v.rows, v.selectShift, v.markers = end.row, end.shift, v.table[1].row
	file.Require(v.markers > 0 && v.rows > 0 && v.rows < MaxRows && end.shift <= maxShift && end.block <= maxBlocks &&
		v.blocks.Len() == end.block*blockWords && v.byPosition.Len() == end.directory &&
		v.byRow.Len() == directoryLen(v.rows, end.shift), reason)
	for i, s := range v.table[:symbols] {
		next := v.table[i+1]
		file.Require(s.row <= next.row && s.block < next.block && s.shift <= maxShift &&
			next.directory == s.directory+directoryLen(v.rows+1, s.shift), reason)
	}
	return v
}

// Symbols returns the number of symbols, the marker included.
func (v *Vector) Symbols() int { return len(v.table) - 1 }

// C returns the first row that starts with a symbol, or n for the one past the last.
func (v *Vector) C(symbol uint16) uint64 { return v.table[symbol].row }

// Blocks returns how many blocks a symbol has, a measure of its share of the runs.
func (v *Vector) Blocks(symbol uint16) uint64 { return v.table[symbol+1].block - v.table[symbol].block }

func (v *Vector) block(number uint64) *block {
	return (*block)(v.blocks.Words(number*blockWords, (number+1)*blockWords))
}

// gallop returns the last block in [from, end) whose key is at most want, or from.
func (v *Vector) gallop(from, end, want uint64, key func(*block) uint64) uint64 {
	step := uint64(1)
	for from+step < end && key(v.block(from+step)) <= want {
		from, step = from+step, 2*step
	}
	for step /= 2; step > 0; step /= 2 {
		if from+step < end && key(v.block(from+step)) <= want {
			from += step
		}
	}
	return from
}

// psi is one step of Psi.
func (v *Vector) psi(row uint64) (next uint64, symbol, before uint16) {
	if row < v.markers && v.Wrap != nil {
		return v.Wrap(row), 0, 0
	}
	_, b := v.findRow(row)
	next, run := b.sel(row - b.row())
	return next, b.symbol(), uint16(run)
}

// findRow returns the block that holds a row.
func (v *Vector) findRow(row uint64) (number uint64, b *block) {
	return v.findRowFrom(hint(v.byRow.Word(row>>v.selectShift), row, v.selectShift), row)
}

// findRowFrom is findRow from a block that is not past the row's.
func (v *Vector) findRowFrom(number, row uint64) (uint64, *block) {
	b := v.block(number)
	// A hint that falls short mostly does so by one block, which the kernel has fetched.
	if row-b.row() >= b.ones() && (number+1)*blockWords < v.blocks.Len() {
		number++
		b = v.block(number)
	}
	if row-b.row() >= b.ones() {
		number = v.gallop(number, v.blocks.Len()/blockWords, row, (*block).row)
		b = v.block(number)
		v.file.Require(row-b.row() < b.ones(), "a row is in none of its blocks")
	}
	return number, b
}

// findPosition returns the block that answers rank.
func (v *Vector) findPosition(symbol uint16, position uint64) (number, rank uint64) {
	s := &v.table[symbol]
	number = hint(v.byPosition.Word(s.directory+position>>s.shift), position, s.shift)
	b := v.block(number)
	end := v.table[symbol+1].block
	if rank = b.rank(position); rank >= b.ones() && number+1 < end && v.block(number+1).position() <= position {
		number++
		b = v.block(number)
		rank = b.rank(position)
	}
	if rank >= b.ones() {
		number = v.gallop(number, end, position, (*block).position)
		b = v.block(number)
		rank = b.rank(position)
	}
	return number, b.row() + rank
}

// Rank returns C[symbol] plus the symbol's occurrences in BWT[0, row), for row <= n.
func (v *Vector) Rank(symbol uint16, row uint64) uint64 {
	_, rank := v.findPosition(symbol, row)
	return rank
}
