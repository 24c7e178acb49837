package ladder

import (
	"context"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// prefixBits is the room for the symbols of a prefix.
	prefixBits = 60
	// prefixBytes is what each prefix takes while the table is being made.
	prefixBytes = 64
	// prefixesPerTask keeps the cost of a task above that of handing it out.
	prefixesPerTask = 16 * lanes
)

// Prefixes gives the first few symbols of any row. It ends a match that many steps early,
// and most left matches are hardly longer.
type Prefixes struct {
	rows       *ownedMap // the height of a row's rung, less one, is its prefix
	length     uint64
	symbolBits uint64
	symbolsIn  [128]uint8 // so many bits, rounded down

	ones uint64 // the prefix that is all symbol 1
}

// prefix is the rows from one on that start with the same symbols, the first in the lowest
// bits. Nothing follows a marker.
type prefix struct{ row, symbols uint64 }

// NewPrefixes returns the longest prefixes of which there are no more than most.
// The caller defers Close.
func (l *Ladder) NewPrefixes(ctx context.Context, threads int, most uint64) (p *Prefixes, err error) {
	p = &Prefixes{symbolBits: uint64(bits.Len(uint(l.bwt.Symbols() - 1)))}
	for i := range p.symbolsIn {
		p.symbolsIn[i] = uint8(uint64(i) / p.symbolBits)
	}
	// The first lengthening always succeeds.
	room := int(max(most, uint64(l.bwt.Symbols())))
	both, err := mem.AllocSparse[prefix](2 * room)
	if err != nil {
		return nil, err
	}
	defer mem.Free(both)
	list, spare, growth := both[:1:room], both[room:room], 1
	for len(list)*growth <= room && (p.length+1)*p.symbolBits <= prefixBits {
		longer, err := p.lengthen(ctx, threads, l.bwt, list, spare[:0])
		if err != nil {
			return nil, err
		}
		if longer == nil {
			break
		}
		growth = len(longer) / len(list)
		list, spare = longer, list
		p.length++
	}
	for range p.length {
		p.ones = p.ones<<p.symbolBits | 1
	}
	p.rows, err = l.mapOfPrefixes(ctx, threads, list)
	return p, err
}

// mapOfPrefixes returns the map whose rungs have their prefixes, plus one, for heights.
func (l *Ladder) mapOfPrefixes(ctx context.Context, threads int, list []prefix) (*ownedMap, error) {
	eachRung := func(lo, hi int, visit func(rung)) {
		for i := lo; i < hi; i++ {
			end := l.n
			if i+1 < len(list) {
				end = list[i+1].row
			}
			if list[i].row >= end || end > l.n {
				l.file.Fail("the ranks of its CSA do not rise")
			}
			for row := list[i].row; row < end; row += maxRungLen {
				visit(newRung(0, min(end-row, maxRungLen), list[i].symbols+1, 0))
			}
		}
	}
	firsts := make([]uint64, len(list)/prefixesPerTask+2) // the number of each task's first rung
	err := par.Ranges(ctx, threads, len(list), prefixesPerTask, func(lo, hi int) {
		rungs := uint64(0)
		eachRung(lo, hi, func(rung) { rungs++ })
		firsts[lo/prefixesPerTask+1] = rungs
	})
	if err != nil {
		return nil, err
	}
	m, err := newOwnedMap(paramsFor(l.n, 0, sumUp(firsts), 1<<prefixBits), l.file)
	if err != nil {
		return nil, err
	}
	err = par.Ranges(ctx, threads, len(list), prefixesPerTask, func(lo, hi int) {
		f := filler{rungMap: m.rungMap, next: firsts[lo/prefixesPerTask], key: list[lo].row}
		rungs := make([]rung, 0, lanes)
		eachRung(lo, hi, func(r rung) {
			if len(rungs) == cap(rungs) {
				f.add(rungs)
				rungs = rungs[:0]
			}
			rungs = append(rungs, r)
		})
		f.add(rungs)
	})
	if err != nil {
		m.free()
		return nil, err
	}
	return m, nil
}

// sumUp replaces counts by their running sums, and returns the last.
func sumUp(counts []uint64) (sum uint64) {
	for i, one := range counts {
		sum += one
		counts[i] = sum
	}
	return sum
}

// PrefixesMemory is the most that making so many prefixes of a text of n symbols holds.
func PrefixesMemory(most, n uint64) int64 { return prefixBytes * int64(most+n>>maxRungShift) }

// PrefixesWithin is the inverse of PrefixesMemory.
func PrefixesWithin(memory int64, n uint64) uint64 {
	return uint64(max(memory-PrefixesMemory(0, n), 0) / prefixBytes)
}

// lengthen puts each symbol before each prefix, by backward search. It returns nil if longer has no room for them.
func (p *Prefixes) lengthen(ctx context.Context, threads int, bwt *psi.Vector, list, longer []prefix) ([]prefix, error) {
	ranks, err := mem.Alloc[uint64](len(list))
	if err != nil {
		return nil, err
	}
	defer mem.Free(ranks)
	longer = append(longer, prefix{})
	for symbol := uint16(1); int(symbol) < bwt.Symbols(); symbol++ {
		if bwt.C(symbol) == bwt.C(symbol+1) {
			continue
		}
		symbols := slices.Repeat([]uint16{symbol}, prefixesPerTask+1)
		firsts := make([]uint64, len(list)/prefixesPerTask+2) // in longer, of each task
		firsts[0] = uint64(len(longer))
		err := par.Ranges(ctx, threads, len(list), prefixesPerTask, func(lo, hi int) {
			firsts[lo/prefixesPerTask+1] = rankPrefixes(bwt, symbols, list[lo:], ranks[lo:hi])
		})
		total := sumUp(firsts)
		if err != nil || total > uint64(cap(longer)) {
			return nil, err
		}
		longer = longer[:total]
		err = par.Ranges(ctx, threads, len(list), prefixesPerTask, func(lo, hi int) {
			next := firsts[lo/prefixesPerTask]
			for i := lo; i < hi; i++ {
				if ranks[i] != absent {
					longer[next] = prefix{ranks[i], list[i].symbols<<p.symbolBits | uint64(symbol)}
					next++
				}
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return longer, nil
}

// absent is the rank of a prefix that no row has.
const absent = ^uint64(0)

// rankPrefixes fills ranks with those of the first prefixes of a list, with one symbol
// before them, and counts those that are not absent.
func rankPrefixes(bwt *psi.Vector, symbols []uint16, list []prefix, ranks []uint64) (present uint64) {
	var room [prefixesPerTask + 1]uint64
	rows := room[:len(ranks)+1]
	rows[len(ranks)] = bwt.Rows()
	for i := range min(len(rows), len(list)) {
		rows[i] = list[i].row
	}
	bwt.RankAll(symbols[:len(rows)], rows)
	for i := range ranks {
		ranks[i] = rows[i]
		if rows[i] == rows[i+1] {
			ranks[i] = absent
		}
		present += count(rows[i] != rows[i+1])
	}
	return present
}

// Close releases the memory. The Prefixes may be nil.
func (p *Prefixes) Close() {
	if p != nil {
		p.rows.free()
	}
}

// common returns how many symbols match in the prefixes of two rungs. A marker matches nothing.
func (p *Prefixes) common(left, right uint64) uint64 {
	a, b := p.rows.moves[left], p.rows.moves[right]
	// No symbol before the marker is 0, so the prefix ends with the last bit that is set.
	letterBits := uint64(bits.Len64(a)) + p.symbolBits - 1
	return uint64(p.symbolsIn[min(letterBits, uint64(bits.TrailingZeros64(a^b)))%128])
}

// runOf returns the symbol that a rung's prefix is a run of, or 0.
func (p *Prefixes) runOf(rung uint64) uint64 {
	symbols := p.rows.moves[rung]
	first := symbols & (1<<(p.symbolBits&63) - 1)
	return first * count(symbols == first*p.ones)
}
