package psi

import (
	"context"
	"math/bits"
	"sync/atomic"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// orderTask is how many blocks CheckOrder takes at a time.
const orderTask = 16 << 10

const disordered = "Ψ does not rise within the rows of a symbol"

// CheckOrder fails unless Ψ rises within the rows of each symbol, and CheckDirectories passes.
// It returns the number of runs. The file must have been verified.
func CheckOrder(ctx context.Context, threads int, v *Vector) (runs uint64, err error) {
	var letterRuns atomic.Uint64
	blocks := v.table[v.Symbols()].block
	chore := job.StartChore(ctx, "check", int64(8*blockWords*blocks))
	defer chore.Finish()
	directories := func() error {
		v.CheckDirectories()
		return nil
	}
	err = par.Beside(ctx, threads, int((blocks+orderTask-1)/orderTask), directories, func(_, task int) error {
		lo, hi := uint64(task)*orderTask, min(uint64(task+1)*orderTask, blocks)
		letterRuns.Add(v.checkBlocks(lo, hi))
		chore.Advance(int64(8 * blockWords * (hi - lo)))
		return nil
	})
	return v.markers + letterRuns.Load(), err
}

// checkBlocks checks the blocks [lo, hi), and counts the runs of letters that start in them.
func (v *Vector) checkBlocks(lo, hi uint64) (letterRuns uint64) {
	var end uint64 // of the block before, or 0 if that is of another symbol
	if lo > 0 {
		_, end = v.measure(v.block(lo - 1))
	}
	for number := lo; number < hi; number++ {
		b := v.block(number)
		joins := end > 0 && b.position() == end
		v.file.Require(b.position() >= end && joins == (b.joined() == 1), disordered)
		var runs uint64
		if runs, end = v.measure(b); b.symbol() != 0 {
			letterRuns += runs - b.joined()
		}
	}
	return letterRuns
}

// measure counts the runs of a block, which must be in order, and returns where the last ends. A sentinel gives zeros.
func (v *Vector) measure(b *block) (runs, end uint64) {
	switch {
	case b.position() == MaxRows:
		return 0, 0
	case b.kind() == kindBitmap:
		return v.measureBitmap(b)
	case b.kind() <= maxExtra:
		return v.measureNarrow(b)
	}
	v.file.Require(b.kind() == kindWide, disordered)
	var room [narrowRuns]run
	list := b.runs(&room)
	first := list[0]
	ok := first.start == b.position() && first.start < first.end
	runs, end = 1, first.end
	for _, r := range list[1:] {
		if r.start != r.end {
			ok = ok && end < r.start && r.start < r.end
			runs, end = runs+1, r.end
		}
	}
	v.file.Require(ok && end <= v.rows, disordered)
	return runs, end
}

// measureNarrow has no order to check, since the fields are lengths and gaps. Both of a run must be 0, or neither.
func (v *Vector) measureNarrow(b *block) (runs, end uint64) {
	var ones, zeros, halfEmpty uint64
	extra := b.kind() % 64
	for i, lows := range b[2:6] {
		highs := b[6+i/2] >> (i % 2 * 32)
		for range 4 {
			length, gap := lows&(1<<extra-1)<<8|highs&0xff, lows&0xffff>>extra
			ones, zeros, runs, halfEmpty = ones+length, zeros+gap, runs+(-length)>>63, halfEmpty|(-length^-gap)
			lows, highs = lows>>16, highs>>8
		}
	}
	end = b.position() + b.ones() + zeros
	v.file.Require(halfEmpty>>63 == 0 && ones < b.ones() && end <= v.rows, disordered)
	return runs + 1, end
}

func (v *Vector) measureBitmap(b *block) (runs, end uint64) {
	var ones, carry uint64
	for i, word := range b[2:] {
		ones += uint64(bits.OnesCount64(word))
		runs += uint64(bits.OnesCount64(word &^ (word<<1 | carry)))
		carry = word >> 63
		if word != 0 {
			end = b.position() + uint64(64*i+bits.Len64(word))
		}
	}
	v.file.Require(ones == b.ones() && b[2]&1 == 1 && end <= v.rows, disordered)
	return runs, end
}
