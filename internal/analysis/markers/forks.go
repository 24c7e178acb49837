package markers

import (
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/csa/psi"
)

// The symbols of DNA are the marker, the bases A, C, G and T, and N.
const firstBase, lastBase, symbols = 1, 4, 6

const (
	// branchBatch is how many branches are extended together.
	branchBatch = 4 * psi.Batch
	branchBytes = 8 * (symbols + 2)
)

// branch is a string of bases that is not always followed by the same base.
// The rows in which symbol s follows it are [edges[s], edges[s+1]).
type branch struct {
	edges  [symbols + 1]uint64
	length uint64
}

func (b *branch) rows() psi.Range { return psi.Range{Lo: b.edges[0], Hi: b.edges[symbols]} }

func (b *branch) followedBy(symbol int) psi.Range {
	return psi.Range{Lo: b.edges[symbol], Hi: b.edges[symbol+1]}
}

// goesOneWay reports whether the string is no branch after all.
func (b *branch) goesOneWay() bool {
	all := b.rows().Len()
	for base := firstBase; base <= lastBase; base++ {
		if b.followedBy(base).Len() == all {
			return true
		}
	}
	return false
}

// emptyBranch returns that of the empty string.
func emptyBranch(bwt *psi.Vector) (b branch) {
	for symbol := range b.edges {
		b.edges[symbol] = bwt.C(uint16(symbol))
	}
	return b
}

// head stands for the first k-mer of a unitig.
type head struct {
	rows psi.Range
	// mirrored says that the rows are those of its reverse complement, which is the last k-mer of another unitig.
	mirrored bool
}

// forkFinder lists the heads. Every suffix of a branch is a branch, so putting one base after another before the
// empty string reaches them all (Belazzougui, 2014). Those of k-1 bases, and their reverse complements, are the forks.
// It belongs to one goroutine, and panics on damage as package frame describes.
type forkFinder struct {
	bwt       *psi.Vector
	k         uint64
	leastRows uint64 // of a head that may pass; at least 1

	// waiting has the branches by the number of bits in their count of rows. The rarest are taken first.
	// A branch leads to at most one of its own class, so no class outgrows what one batch can add.
	waiting [64][]branch
	count   int

	batch, longer []branch
	heads         []head // of the last step

	unclaimed [branchBatch]uint64 // the rows of each branch that none of the bases so far precedes
	slots     []int               // in the batch
	symbols   []uint16
	ranges    []psi.Range
	edges     []uint64
}

// forkFinderBytes bounds what one holds in an index of so many rows.
func forkFinderBytes(rows uint64) int64 {
	classes := int64(bits.Len64(rows))
	return (classes + 4) * (lastBase + 2) * branchBatch * branchBytes
}

func (f *forkFinder) push(b *branch) {
	class := bits.Len64(b.rows().Len())
	f.waiting[class] = append(f.waiting[class], *b)
	f.count++
}

// step extends a batch of the waiting branches, and sets heads to those that it meets.
func (f *forkFinder) step() {
	f.batch, f.heads = f.batch[:0], f.heads[:0]
	for class := 0; len(f.batch) < branchBatch && f.count > 0; class++ {
		from := max(len(f.waiting[class])-(branchBatch-len(f.batch)), 0)
		f.batch = append(f.batch, f.waiting[class][from:]...)
		f.count -= len(f.waiting[class]) - from
		f.waiting[class] = f.waiting[class][:from]
	}
	f.extend(f.batch)
	for i := range f.longer {
		f.push(&f.longer[i])
	}
}

// extend sets longer to the branches that are one base longer than those of a batch, and adds the heads at its forks.
func (f *forkFinder) extend(batch []branch) {
	f.longer = f.longer[:0]
	for i := range batch {
		b := &batch[i]
		f.unclaimed[i] = b.rows().Len()
		if b.length == f.k-1 {
			f.addHeads(b)
		}
	}
	for base := uint16(firstBase); base <= lastBase; base++ {
		f.prepend(base, batch)
		f.split(base, batch)
	}
}

func (f *forkFinder) addHeads(fork *branch) {
	for base := firstBase; base <= lastBase; base++ {
		if rows := fork.followedBy(base); rows.Len() >= f.leastRows {
			f.heads = append(f.heads, head{rows: rows})
		}
	}
}

// prepend puts a base before the branches. It leaves the slots and the ranges of those that may stay branches.
func (f *forkFinder) prepend(base uint16, batch []branch) {
	f.slots, f.ranges = f.slots[:0], f.ranges[:0]
	for i := range batch {
		if f.unclaimed[i] >= f.leastRows {
			f.slots, f.ranges = append(f.slots, i), append(f.ranges, batch[i].rows())
		}
	}
	for ranges := range slices.Chunk(f.ranges, psi.Batch) {
		f.bwt.RankRanges(f.repeat(base, len(ranges)), ranges)
	}
	kept := 0
	for j, i := range f.slots {
		b, rows := &batch[i], f.ranges[j]
		f.unclaimed[i] -= rows.Len()
		switch {
		case rows.Len() < f.leastRows:
		case b.length < f.k-1:
			f.slots[kept], f.ranges[kept] = i, rows
			kept++
		case rows.Len() == b.rows().Len():
			// The reverse complement of this fork is no branch, so nothing else finds the head that it starts.
			f.heads = append(f.heads, head{rows: rows, mirrored: true})
		}
	}
	f.slots = f.slots[:kept]
}

// split finds the inner edges of what prepend has left, and adds to longer those that are branches.
func (f *forkFinder) split(base uint16, batch []branch) {
	f.edges = f.edges[:0]
	for j, i := range f.slots {
		old := &batch[i].edges
		if f.ranges[j].Len() == old[symbols]-old[0] {
			continue
		}
		for s := 1; s < symbols; s++ {
			if old[s] != old[s-1] && old[s] != old[symbols] {
				f.edges = append(f.edges, old[s])
			}
		}
	}
	for edges := range slices.Chunk(f.edges, psi.Batch) {
		f.bwt.RankAll(f.repeat(base, len(edges)), edges)
	}
	ranked := f.edges
	for j, i := range f.slots {
		old, rows := &batch[i].edges, f.ranges[j]
		b := branch{length: batch[i].length + 1}
		b.edges[0] = rows.Lo
		for s := 1; s <= symbols; s++ {
			switch {
			case rows.Len() == old[symbols]-old[0]: // all the rows move together
				b.edges[s] = rows.Lo + old[s] - old[0]
			case old[s] == old[symbols]:
				b.edges[s] = rows.Hi
			case old[s] == old[s-1]:
				b.edges[s] = b.edges[s-1]
			default:
				b.edges[s], ranked = ranked[0], ranked[1:]
			}
		}
		if !b.goesOneWay() {
			f.longer = append(f.longer, b)
		}
	}
}

// repeat returns so many copies of a base, up to psi.Batch.
func (f *forkFinder) repeat(base uint16, count int) []uint16 {
	f.symbols = f.symbols[:0]
	for range count {
		f.symbols = append(f.symbols, base)
	}
	return f.symbols
}
