package index

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/analysis/region"
	"github.com/slcp/slcp/internal/query/arrays"
)

// GenomeOptions say how records group into genomes. The zero value is a good default.
type GenomeOptions struct {
	// Rule is one of these, or else the path of a table whose lines have a record's name or number, and its genome.
	// In such a table, sample#haplotype or sample stands for those of its records that have no line of their own.
	//   - "pansn": every name must have the form sample#haplotype#contig, whose genome is sample#haplotype.
	//   - "mixed": such names group in that way, sample#contig is the genome sample, and any other record is its own.
	//     If the current folder has a file of that name, it is read as a table, with a warning.
	//   - "record": each record is a genome.
	// The default is "pansn" if all names have that form, and otherwise "record".
	Rule string
	// Reserve is the bytes that the caller holds, which are set aside from Options.Memory, by CountsByGenome too.
	Reserve int64
}

// Genomes says which genome each record of one index belongs to. They are numbered from 0, in the order of their
// first records. It is safe for concurrent use until the index is closed.
type Genomes struct {
	index    *Index
	grouping *genome.Grouping
	reserve  int64 // of the caller that made them
	unfit    int64 // if the budget had no room for it, bytes for which that has none either
}

// Genomes groups the records. Options.Warnings hears why the grouping may not be the one that was meant.
//
// It reads each name, whatever n and R are, and holds 4 bytes a record and the names of the genomes.
// The calls that are given the result set that aside from Options.Memory.
//
// With an error that has a NeededMemory it still returns Genomes, which know only about how many they are. A call that is
// given those fails too, and names a budget that would do for both.
func (x *Index) Genomes(ctx context.Context, o GenomeOptions) (*Genomes, error) {
	if err := x.checkOpen(); err != nil {
		return nil, err
	}
	held := max(o.Reserve, 0) + x.nameBytes()
	names := region.Names{Len: x.files.Names.Len, Append: x.AppendName}
	grouping, err := genome.Group(ctx, names, o.Rule, func(bytes int64) error { return arrays.Hold(x.env.Memory, held+bytes) })
	x.files.Names.Table.Evict()
	if grouping == nil {
		return nil, err
	}
	for _, warning := range grouping.Warnings {
		x.warn(warning)
	}
	g := &Genomes{index: x, grouping: grouping, reserve: max(o.Reserve, 0)}
	if err != nil {
		g.unfit = arrays.Usable(x.env.Memory) + 1
	}
	return g, err
}

// Bytes returns the memory that they hold. A call that is given them sets it aside.
func (g *Genomes) Bytes() int64 { return max(g.grouping.Bytes(), g.unfit) }

// Len returns the number of genomes.
func (g *Genomes) Len() uint64 { return g.grouping.Len() }

// Of returns the genome of a record, which must be below Info.Records.
func (g *Genomes) Of(record uint64) uint64 { return g.grouping.Of(record) }

// AppendName appends the name of a genome.
func (g *Genomes) AppendName(dst []byte, genome uint64) ([]byte, error) {
	if err := g.index.below("genome", genome, g.Len()); err != nil {
		return dst, err
	}
	return g.grouping.AppendName(dst, genome)
}

// genomesOr returns the genomes that a caller has given, or the default ones for nil.
// If those do not fit, it leaves the shortage to the check of the whole call.
func (x *Index) genomesOr(ctx context.Context, g *Genomes) (_ *Genomes, err error) {
	if g == nil {
		if g, err = x.Genomes(ctx, GenomeOptions{}); g == nil {
			return nil, err
		}
	}
	if g.index != x {
		return nil, errors.New("the genomes must come from the Genomes method of this index")
	}
	return g, nil
}
