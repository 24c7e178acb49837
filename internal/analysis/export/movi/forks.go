package movi

import (
	"context"
	"fmt"
	"slices"

	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// Symbols are those of the CSA. It has no N, whose number stands for the terminator.
const (
	marker     = 0
	terminator = 5
	symbols    = 6
)

// branches lists the symbols before an ending in the order of its entries: the complements of no letter, A, C, G and T.
var branches = [...]uint8{marker, 4, 3, 2, 1}

// fork is an ending that the mirrors of some consecutive entries share, and no longer one.
type fork struct {
	length uint64                   // of the ending
	row    uint64                   // its first; there is one for each entry
	cuts   [len(branches) + 1]int32 // the entries of branch i are [cuts[i], cuts[i+1])
	first  int32                    // the least of the mirrors, whose row is the first
	fill   uint8                    // the commonest symbol
}

// forkBytes is what each sequence may add: a fork, and its place on a stack.
const forkBytes = 2 * 48

// forkBatch is how many forks a task finds the rows of.
const forkBatch = 1024

func (f *fork) from() int32 { return f.cuts[0] }
func (f *fork) to() int32   { return f.cuts[len(branches)] }
func (f *fork) end() uint64 { return f.row + uint64(f.to()-f.from()) }

// symbolOf returns the one that precedes the ending in the mirror of an entry.
func (f *fork) symbolOf(entry int32) uint8 {
	branch := 0
	for entry >= f.cuts[branch+1] {
		branch++
	}
	return branches[branch]
}

// appendForks appends the intervals of entries that share more than they do with those beside them. They are fewer than the entries.
func appendForks(forks []fork, sorted []entry) ([]fork, error) {
	room, err := mem.AllocSparse[fork](len(sorted))
	if err != nil {
		return forks, err
	}
	defer mem.Free(room)
	open := room[:0]
	for i := range sorted {
		// inner is the widest interval so far that ends with this entry.
		inner := fork{first: int32(sorted[i].mirror())}
		inner.cuts[0] = int32(i)
		isLast := i == len(sorted)-1
		for len(open) > 0 {
			top := &open[len(open)-1]
			top.first = min(top.first, inner.first)
			if !isLast && top.length <= sorted[i+1].shared {
				break
			}
			top.cuts[len(branches)] = int32(i + 1)
			inner, open = *top, open[:len(open)-1]
			forks = append(forks, inner)
		}
		if !isLast && (len(open) == 0 || open[len(open)-1].length < sorted[i+1].shared) {
			inner.length = sorted[i+1].shared
			open = append(open, inner)
		}
	}
	return forks, nil
}

// locateForks finds the rows of each fork, and from their symbols its branches.
func locateForks(ctx context.Context, source *arrays.Source, threads int, sorted []entry, forks []fork) error {
	return par.For(ctx, threads, (len(forks)-1)/forkBatch+1, func(_, task int) error {
		batch := forks[task*forkBatch : min((task+1)*forkBatch, len(forks))]
		rows := make([]uint64, len(batch))
		err := source.Guard(func() {
			text := source.CSA.Text
			for i, f := range batch {
				length := text.Length(uint64(f.first))
				rows[i] = text.Start(uint64(f.first)) + length - min(f.length, length)
			}
		})
		if err != nil {
			return err
		}
		if err := source.Lookup(arrays.ISA, rows); err != nil {
			return err
		}
		for i := range batch {
			batch[i].row = rows[i]
			if err := batch[i].branch(source, sorted); err != nil {
				return err
			}
		}
		return nil
	})
}

// branch sets the cuts and the fill. It fails if the entries do not part where the BWT says.
func (f *fork) branch(source *arrays.Source, sorted []entry) error {
	from, to := f.row, f.end()
	if to > source.CSA.Symbols {
		return unpaired(source)
	}
	var counts [len(branches)]int32
	err := source.Guard(func() {
		for i, symbol := range branches {
			counts[i] = int32(source.CSA.BWT.Rank(uint16(symbol), to) - source.CSA.BWT.Rank(uint16(symbol), from))
		}
	})
	if err != nil {
		return err
	}
	most := slices.Index(counts[:], slices.Max(counts[:]))
	f.fill = branches[most]
	if f.fill != marker && counts[most] == f.to()-f.from() {
		return unpaired(source)
	}
	for i, count := range counts[:len(branches)-1] {
		cut := f.cuts[i] + count
		if cut > f.to() || f.from() < cut && cut < f.to() && sorted[cut].shared != f.length {
			return unpaired(source)
		}
		f.cuts[i+1] = cut
	}
	return nil
}

// unpaired is the error for a BWT that was imported with --both-strands, and is not one.
func unpaired(source *arrays.Source) error {
	return fmt.Errorf("%s claims both strands, but not every second sequence is the reverse complement of the one before; "+
		"import its BWT again without --both-strands, or build it from the sequences", source.Dir())
}
