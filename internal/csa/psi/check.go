package psi

import (
	"slices"

	"github.com/slcp/slcp/internal/disk/frame"
)

// CheckDirectories fails unless both directories, and the rows and symbols in the blocks'
// headers, are those that follow from the blocks. A walk by Ψ reads only some of them.
func (v *Vector) CheckDirectories() {
	byRow := directoryBuilder{shift: v.selectShift}
	for symbol, s := range v.table[:v.Symbols()] {
		next := v.table[symbol+1]
		byPosition, row := directoryBuilder{shift: s.shift}, s.row
		for number := s.block; number < next.block; number++ {
			b, end := v.block(number), v.rows+1
			v.file.Require(b.row() == row && int(b.symbol()) == symbol, "a block has the wrong row or symbol")
			if number+1 < next.block {
				last, _ := b.sel(b.ones() - 1)
				end = last + 1
			} else {
				v.file.Require(b.ones() == 0 && b.position() == MaxRows, "a symbol's blocks do not end with an empty one")
			}
			row += b.ones()
			v.file.Require(row <= next.row && end <= v.rows+1, "a block runs past the end of its BWT")
			byRow.add(number, row)
			byPosition.add(number, end)
			v.settle(&byRow, &v.byRow, 0, 1)
			v.settle(&byPosition, &v.byPosition, s.directory, 1)
		}
		v.file.Require(row == next.row, "its symbol table does not match its blocks")
		v.settle(&byPosition, &v.byPosition, s.directory, 0)
	}
	v.settle(&byRow, &v.byRow, 0, 0)
}

// settle compares all but the last few entries with the stored directory, and drops them.
func (v *Vector) settle(d *directoryBuilder, stored *frame.Section, start uint64, keep int) {
	done := len(d.entries) - keep
	if done <= 0 {
		return
	}
	from := start + d.dropped
	v.file.Require(slices.Equal(d.entries[:done], stored.Words(from, from+uint64(done))), "a directory does not match its blocks")
	d.entries, d.dropped = slices.Delete(d.entries, 0, done), d.dropped+uint64(done)
}
