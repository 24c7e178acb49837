package movi

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"sort"

	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/tree"
	"github.com/slcp/slcp/internal/sys/mem"
)

// patch turns our BWT into Movi's, without its first row. The caller defers close.
type patch struct {
	forks  []fork  // by row
	strays []stray // likewise
}

// stray is a row that does not have the fill of its fork, as row<<symbolBits | symbol.
// Until its row is known, it is turn<<32 | fork.
type stray uint64

const symbolBits = 3

func strayAt(row uint64, symbol uint8) stray { return stray(row<<symbolBits | uint64(symbol)) }
func (s stray) row() uint64                  { return uint64(s) >> symbolBits }
func (s stray) symbol() uint8                { return uint8(s % (1 << symbolBits)) }

// patchMemory bounds what making a patch holds.
func patchMemory(source *arrays.Source) int64 {
	const strayBytes, placingBytes = 8, 2 * 4
	m := source.CSA.Sequences
	strays := min(m*uint64(bits.Len64(m)-1), source.CSA.Symbols) + 1
	return int64(m*(entryBytes+forkBytes+placingBytes) + strays*strayBytes)
}

func (p *patch) close() {
	mem.Free(p.forks)
	mem.Free(p.strays)
}

// make finds the forks and their strays.
func (p *patch) make(ctx context.Context, source *arrays.Source, finders []tree.Finder) error {
	sorted, err := mem.Alloc[entry](int(source.CSA.Sequences))
	if err != nil {
		return err
	}
	defer mem.Free(sorted)
	if err := sortSequences(ctx, source, finders, sorted); err != nil {
		return err
	}
	if p.forks, err = mem.Alloc[fork](len(sorted)); err != nil {
		return err
	}
	if p.forks, err = appendForks(p.forks[:0], sorted); err != nil {
		return err
	}
	if err := locateForks(ctx, source, len(finders), sorted, p.forks); err != nil {
		return err
	}
	slices.SortFunc(p.forks, func(a, b fork) int { return cmp.Compare(a.row, b.row) })
	for i := 1; i < len(p.forks); i++ {
		if p.forks[i].row < p.forks[i-1].end() {
			return unpaired(source)
		}
	}
	if err := cmp.Or(p.listStrays(sorted), ctx.Err()); err != nil {
		return err
	}
	if err := p.placeStrays(sorted); err != nil {
		return err
	}
	var start uint64
	if err := source.Guard(func() { start = startRow(source, 0) }); err != nil {
		return err
	}
	p.terminate(sorted, start)
	return ctx.Err()
}

// listStrays lists them by turn, and leaves room for the terminator.
func (p *patch) listStrays(sorted []entry) (err error) {
	each := func(visit func(fork int, from, to int32)) {
		for number, f := range p.forks {
			for i, symbol := range branches {
				if symbol != f.fill {
					visit(number, f.cuts[i], f.cuts[i+1])
				}
			}
		}
	}
	count := 0
	each(func(_ int, from, to int32) { count += int(to - from) })
	if p.strays, err = mem.Alloc[stray](count + 1); err != nil {
		return err
	}
	p.strays = p.strays[:0]
	each(func(fork int, from, to int32) {
		for _, e := range sorted[from:to] {
			p.strays = append(p.strays, stray(e.turn)<<32|stray(fork))
		}
	})
	slices.Sort(p.strays)
	return nil
}

// placeStrays gives each its row, which follows those of its fork that have an earlier turn.
func (p *patch) placeStrays(sorted []entry) error {
	numbers, err := mem.Alloc[int32](2 * len(sorted))
	if err != nil {
		return err
	}
	defer mem.Free(numbers)
	byTurn, earlier := numbers[:len(sorted)], fenwick(numbers[len(sorted):])
	for i, e := range sorted {
		byTurn[e.turn] = int32(i)
	}
	added := 0
	for i, s := range p.strays {
		turn, f := int(s>>32), &p.forks[uint32(s)]
		for ; added < turn; added++ {
			earlier.add(byTurn[added])
		}
		offset := earlier.below(f.to()) - earlier.below(f.from())
		p.strays[i] = strayAt(f.row+uint64(offset), f.symbolOf(byTurn[turn]))
	}
	slices.Sort(p.strays)
	return nil
}

// terminate puts the terminator before the first sequence, which starts in a row of our BWT.
// If other sequences end with all of it, that row is in a fork, and moves with the rest.
func (p *patch) terminate(sorted []entry, row uint64) {
	if forks := p.forksFrom(row); len(forks) > 0 && forks[0].row <= row {
		entries := sorted[forks[0].from():forks[0].to()]
		turn := sorted[slices.IndexFunc(sorted, func(e entry) bool { return e.mirror() == 0 })].turn
		row = forks[0].row
		for _, e := range entries {
			if e.turn < turn {
				row++
			}
		}
	}
	i := len(p.strays) - len(p.straysFrom(row))
	if i == len(p.strays) || p.strays[i].row() != row {
		p.strays = slices.Insert(p.strays, i, 0)
	}
	p.strays[i] = strayAt(row, terminator)
}

// forksFrom returns those that end after a row.
func (p *patch) forksFrom(row uint64) []fork {
	return p.forks[sort.Search(len(p.forks), func(i int) bool { return p.forks[i].end() > row }):]
}

// straysFrom returns those from a row on.
func (p *patch) straysFrom(row uint64) []stray {
	i, _ := slices.BinarySearch(p.strays, strayAt(row, 0))
	return p.strays[i:]
}

// fenwick is a set of numbers below its length, as a Fenwick tree.
type fenwick []int32

func (f fenwick) add(number int32) {
	for i := int(number); i < len(f); i |= i + 1 {
		f[i]++
	}
}

// below counts those below a limit.
func (f fenwick) below(limit int32) (count int32) {
	for ; limit > 0; limit &= limit - 1 {
		count += f[limit-1]
	}
	return count
}
