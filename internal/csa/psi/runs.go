package psi

import (
	"fmt"
	"math/bits"
)

// Run is the rows [Row, Row+Len), which start with Symbol and which Ψ takes to [Next, Next+Len).
type Run struct {
	Row, Next, Len uint64
	Symbol         uint16
}

// StrayRows returns the error for a BWT in which so many of n rows never lead to a marker.
func StrayRows(stray, n uint64) error {
	return fmt.Errorf("%w: %d of its %d rows belong to no sequence", ErrInvalid, stray, n)
}

// Rows returns n.
func (v *Vector) Rows() uint64 { return v.rows }

// AppendRuns appends the Ψ runs of the rows [lo, hi), cut off at both ends.
// Each marker is a run of its own.
func (v *Vector) AppendRuns(dst []Run, lo, hi uint64) []Run {
	for ; lo < min(hi, v.markers); lo++ {
		next, _, _ := v.psi(lo)
		dst = append(dst, Run{Row: lo, Next: next, Len: 1})
	}
	if lo >= hi {
		return dst
	}
	list := runCollector{runs: dst, own: len(dst), lo: lo, hi: hi}
	for number, _ := v.findRow(lo); list.row < hi; number++ {
		list.addBlock(v.block(number))
	}
	return list.runs
}

// RunAt returns the Ψ run of a row, or a part of it that holds the row. It reads one block.
func RunAt(v *Vector, row uint64) Run {
	run, _ := v.runInBlock(row)
	return run
}

// runInBlock also reports whether the run reaches an end of its block.
func (v *Vector) runInBlock(row uint64) (part Run, atEdge bool) {
	if row >= v.markers {
		if _, b := v.findRow(row); b.kind() != kindBitmap {
			var list [narrowRuns]run
			first := b.row()
			for _, r := range b.runs(&list) {
				if length := r.end - r.start; row-first < length {
					return Run{first, r.start, length, b.symbol()}, first == b.row() || first+length == b.row()+b.ones()
				}
				first += r.end - r.start
			}
		}
	}
	next, symbol, _ := v.psi(row)
	return Run{row, next, 1, symbol}, false
}

// LongRunAt is RunAt, but goes on into other blocks, as a run does that crosses windows.
func LongRunAt(v *Vector, row uint64) Run {
	whole, atEdge := v.runInBlock(row)
	for more := atEdge; more; {
		var before Run
		if before, more = v.runInBlock(whole.Row - 1); !before.leadsTo(whole) {
			break
		}
		whole = Run{before.Row, before.Next, before.Len + whole.Len, whole.Symbol}
	}
	for more := atEdge; more && whole.Row+whole.Len < v.rows; {
		var after Run
		if after, more = v.runInBlock(whole.Row + whole.Len); !whole.leadsTo(after) {
			break
		}
		whole.Len += after.Len
	}
	return whole
}

func (r Run) leadsTo(next Run) bool {
	return r.Symbol == next.Symbol && r.Row+r.Len == next.Row && r.Next+r.Len == next.Next
}

// runCollector collects the runs of the rows [lo, hi) from consecutive blocks.
type runCollector struct {
	runs   []Run
	own    int // the first of runs that may be lengthened
	lo, hi uint64
	row    uint64 // of the next one to be added
}

func (l *runCollector) addBlock(b *block) {
	l.row = b.row()
	if b.kind() != kindBitmap {
		var list [narrowRuns]run
		for _, r := range b.runs(&list) {
			if l.row >= l.hi {
				return
			}
			l.add(b.symbol(), r.start, r.end-r.start)
		}
		return
	}
	for i, word := range b[2:] {
		for ; word != 0; word &= word - 1 {
			l.add(b.symbol(), b.position()+64*uint64(i)+uint64(bits.TrailingZeros64(word)), 1)
		}
	}
}

// add takes the next ones of a vector, which are consecutive from a position on.
func (l *runCollector) add(symbol uint16, position, ones uint64) {
	from, to := max(l.row, l.lo), min(l.row+ones, l.hi)
	next := position + from - l.row
	l.row += ones
	if from >= to {
		return
	}
	if len(l.runs) > l.own {
		last := &l.runs[len(l.runs)-1]
		if last.Symbol == symbol && last.Next+last.Len == next {
			last.Len += to - from
			return
		}
	}
	l.runs = append(l.runs, Run{Row: from, Next: next, Len: to - from, Symbol: symbol})
}
