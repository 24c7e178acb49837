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
)

// Prefixes gives the first few symbols of any row. It ends a match that many steps early,
// and most left matches are hardly longer.
type Prefixes struct {
	rows       *ownedMap // the height of a row's rung, less one, is its prefix
	length     uint64
	symbolBits uint64
	symbolsIn  [128]uint8 // so many bits, rounded down

	ones uint64 // the prefix that is all symbol 1
	runs []homopolymers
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
	// The first lengthening always succeeds, and one that fails stops at one too many.
	room := int(max(most, uint64(l.bwt.Symbols()))) + 1
	both, err := mem.AllocSparse[prefix](2 * room)
	if err != nil {
		return nil, err
	}
	defer mem.Free(both)
	list, spare, growth := both[:1:room], both[room:room], 1
	for len(list)*growth < room && (p.length+1)*p.symbolBits <= prefixBits {
		longer, err := p.lengthen(ctx, threads, l.bwt, list, spare[:0])
		if err != nil {
			return nil, err
		}
		if len(longer) == room {
			break
		}
		growth = len(longer) / len(list)
		list, spare = longer, list
		p.length++
	}
	for range p.length {
		p.ones = p.ones<<p.symbolBits | 1
	}
	p.runs = findHomopolymers(l.bwt, 1<<l.BandShift)
	rungs, err := mem.AllocSparse[rung](len(list) + int(l.n>>maxRungShift))
	if err != nil {
		return nil, err
	}
	defer mem.Free(rungs)
	rungs = rungs[:0]
	for i, one := range list {
		end := l.n
		if i+1 < len(list) {
			end = list[i+1].row
		}
		l.file.Require(one.row < end && end <= l.n, "the ranks of its CSA do not rise")
		for row := one.row; row < end; row += maxRungLen {
			rungs = append(rungs, newRung(0, min(end-row, maxRungLen), one.symbols+1, 0))
		}
	}
	p.rows, err = mapOf(rungs, 0, l.file)
	return p, err
}

// PrefixesMemory is the most that making so many prefixes of a text of n symbols holds.
func PrefixesMemory(most, n uint64) int64 { return prefixBytes * int64(most+n>>maxRungShift) }

// PrefixesWithin is the inverse of PrefixesMemory.
func PrefixesWithin(memory int64, n uint64) uint64 {
	return uint64(max(memory-PrefixesMemory(0, n), 0) / prefixBytes)
}

// lengthen puts each symbol before each prefix, by backward search, for as long as longer has room.
func (p *Prefixes) lengthen(ctx context.Context, threads int, bwt *psi.Vector, list, longer []prefix) ([]prefix, error) {
	ranks, err := mem.Alloc[uint64](len(list) + 1)
	if err != nil {
		return nil, err
	}
	defer mem.Free(ranks)
	longer = append(longer, prefix{})
	for symbol := uint16(1); int(symbol) < bwt.Symbols(); symbol++ {
		if bwt.C(symbol) == bwt.C(symbol+1) {
			continue
		}
		symbols := slices.Repeat([]uint16{symbol}, 16*lanes)
		err := par.Ranges(ctx, threads, len(list), len(symbols), func(lo, hi int) {
			for i := lo; i < hi; i++ {
				ranks[i] = list[i].row
			}
			bwt.RankAll(symbols[:hi-lo], ranks[lo:hi])
		})
		if err != nil {
			return nil, err
		}
		ranks[len(list)] = bwt.C(symbol + 1)
		for i, shorter := range list {
			if ranks[i] != ranks[i+1] && len(longer) < cap(longer) {
				longer = append(longer, prefix{ranks[i], shorter.symbols<<p.symbolBits | uint64(symbol)})
			}
		}
	}
	return longer, nil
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

// unequalRuns returns how much two rows have in common if they start with runs of a symbol
// that differ in length.
func (p *Prefixes) unequalRuns(symbol, left, right uint64) (common uint64, ok bool) {
	a, b := p.runs[symbol].length(left), p.runs[symbol].length(right)
	return uint64(min(a, b)), a != b
}
