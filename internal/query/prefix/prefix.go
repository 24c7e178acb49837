// Package prefix tabulates the first steps of backward search in an index of DNA.
package prefix

import (
	"context"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	bases = 4
	// EntryBytes is the size of an entry.
	EntryBytes = 16
	// MostBytes holds strings of ten letters. A larger table would push the CSA out of the cache.
	MostBytes = EntryBytes << 20
)

// Table is the rows of every string of some number of bases. The first base is the highest digit of its entry.
type Table struct {
	Length int
	Rows   []psi.Range
}

// New returns the table of the empty string, for n rows. The caller defers Free.
func New(n uint64) (p Table, err error) {
	if p.Rows, err = mem.Alloc[psi.Range](1); err == nil {
		p.Rows[0] = psi.Range{Lo: 0, Hi: n}
	}
	return p, err
}

// Free releases the memory.
func (p *Table) Free() { mem.Free(p.Rows) }

// Grow lengthens the strings for as long as the table has at most that many.
func (p *Table) Grow(ctx context.Context, source *arrays.Source, threads, most int) error {
	const grain = 1 << 14
	for bases*len(p.Rows) <= most {
		longer, err := mem.Alloc[psi.Range](bases * len(p.Rows))
		if err != nil {
			return err
		}
		for base := range bases {
			copy(longer[base*len(p.Rows):], p.Rows)
		}
		mem.Free(p.Rows)
		p.Length, p.Rows = p.Length+1, longer
		ends := mem.Cast[uint64](longer)
		err = par.For(ctx, threads, (len(ends)+grain-1)/grain, func(_, i int) error {
			return source.Guard(func() { prepend(source.CSA.BWT, ends, i*grain, min((i+1)*grain, len(ends))) })
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// prepend takes a step from ends[lo:hi], with the base in whose quarter of ends each lies.
func prepend(bwt *psi.Vector, ends []uint64, lo, hi int) {
	var symbols [psi.Batch]uint16
	quarter := len(ends) / bases
	for lo < hi {
		base := lo / quarter
		part := ends[lo:min(lo+psi.Batch, hi, (base+1)*quarter)]
		for i := range part {
			symbols[i] = uint16(base + 1)
		}
		bwt.RankAll(symbols[:len(part)], part)
		lo += len(part)
	}
}
