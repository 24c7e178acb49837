package synteny

import (
	"cmp"
	"context"
	"hash/maphash"
	"math"
	"slices"
)

// Figure is a plot whose records have their placements.
type Figure struct {
	plot       *Plot
	bands      [][]ribbon  // under each row but the last
	placements []placement // by record
	pieces     []int       // by row: how many records hold nine tenths of its genome
	twins      [][]int     // by row: all rows that hold the same matches in the same positions
}

// MostComplete asks for the reference to be the first of the genomes in the fewest pieces.
const MostComplete = -1

// Arrange ends the matches, and lays the genomes out. The row of the reference stays as it is stored, and the others follow it.
func (p *Plot) Arrange(ctx context.Context, reference int) (*Figure, error) {
	f := &Figure{plot: p, placements: make([]placement, len(p.fingerprints))}
	for i := range p.rows {
		if p.rows[i].below != nil {
			f.bands = append(f.bands, p.ribbons(&p.rows[i]))
		}
		f.pieces = append(f.pieces, p.countPieces(p.rows[i].genome))
	}
	f.findTwins()
	root := reference
	if reference == MostComplete {
		root = slices.Index(f.pieces, slices.Min(f.pieces))
	}
	f.lineUp(root, asStored)
	f.spread(root)
	f.preferBetterGuides(root, 0, 1)
	f.preferBetterGuides(root, len(p.rows)-1, -1)
	if reference == MostComplete && f.pieces[root] > 1 && f.joinsContigs(root) {
		f.scaffold(ctx)
	}
	return f, ctx.Err()
}

func asStored(uint64) (placement, bool) { return placement{}, false }

func (p *Plot) countPieces(genome uint64) (pieces int) {
	records := slices.Clone(p.layout.Records(genome))
	slices.SortFunc(records, func(a, b uint64) int { return cmp.Compare(p.layout.Length(b), p.layout.Length(a)) })
	total := p.layout.Total(genome)
	if total == 0 {
		return math.MaxInt // it can guide no other
	}
	for rest := total; rest > total/10; pieces++ {
		rest -= p.layout.Length(records[pieces])
	}
	return pieces
}

// identity is the same for equal records. It is 0 for one that holds no match.
func (f *Figure) identity(record uint64) uint64 {
	if f.plot.fingerprints[record] == 0 {
		return 0
	}
	return maphash.Comparable(f.plot.seed, [2]uint64{f.plot.fingerprints[record], f.plot.layout.Length(record)})
}

func (f *Figure) findTwins() {
	sums, rows := make([]uint64, len(f.plot.rows)), map[uint64][]int{}
	for i := range f.plot.rows {
		for _, record := range f.plot.layout.Records(f.plot.rows[i].genome) {
			sums[i] += f.identity(record)
		}
		rows[sums[i]] = append(rows[sums[i]], i)
	}
	for _, sum := range sums {
		f.twins = append(f.twins, rows[sum])
	}
}

// settle lays out a row's twins as it is, so that equal genomes are drawn alike however far apart they stand.
func (f *Figure) settle(row int, settled []bool) {
	settled[row] = true
	if len(f.twins[row]) == 1 {
		return
	}
	placements := map[uint64]placement{}
	for _, record := range f.plot.layout.Records(f.plot.rows[row].genome) {
		if identity := f.identity(record); identity != 0 {
			placements[identity] = f.placements[record]
		}
	}
	for _, twin := range f.twins[row] {
		settled[twin] = true
		f.lineUp(twin, func(record uint64) (placement, bool) {
			at, ok := placements[f.identity(record)]
			return at, ok
		})
	}
}

// spread has every row follow its neighbour on the side of the root.
// But a draft that shares little with the root has no order to pass on to a more complete genome.
func (f *Figure) spread(root int) {
	settled := make([]bool, len(f.plot.rows))
	f.settle(root, settled)
	for _, step := range []int{1, -1} {
		weakest := uint64(math.MaxUint64) // of the bands since a genome as complete as the root
		for row := root + step; 0 <= row && row < len(f.plot.rows); row += step {
			guide := row - step
			shared := f.shared(row, guide)
			if shared < weakest || f.pieces[guide] <= f.pieces[root] {
				weakest = shared
			}
			if settled[row] {
				continue
			}
			if f.pieces[row] < f.pieces[guide] && 2*weakest < shared {
				f.lineUp(row, asStored)
			} else {
				f.follow(row, guide)
			}
			f.settle(row, settled)
		}
	}
}

// shared returns the letters in the ribbons between two neighbours.
func (f *Figure) shared(row, other int) uint64 { return weigh(f.bands[min(row, other)]) }

// preferBetterGuides steps from an outer row to the root. A draft follows its outer neighbour
// instead, if that is in fewer pieces than the inner one, or shares much more with it.
func (f *Figure) preferBetterGuides(root, outer, step int) {
	settled := make([]bool, len(f.plot.rows))
	for ; outer != root && outer+step != root; outer += step {
		row, inner := outer+step, outer+2*step
		outerWeight, innerWeight := f.shared(row, outer), f.shared(row, inner)
		moreComplete := f.pieces[outer] < f.pieces[inner] && 2*outerWeight > innerWeight
		canGuide := f.pieces[outer] < f.pieces[row] || settled[outer] && f.pieces[root] < f.pieces[row]
		if canGuide && (moreComplete || outerWeight > 2*innerWeight) {
			f.follow(row, outer)
			f.settle(row, settled)
		}
	}
}

// joinsContigs says whether a fair part of the matches lies in records that span two of their guide's. Whole chromosomes seldom do.
func (f *Figure) joinsContigs(root int) bool {
	const fairShare = 200 // as a divisor
	var all, joining uint64
	for row := range f.plot.rows {
		if row == root {
			continue
		}
		for _, ribbons := range f.ribbonsToGuide(row, row+cmp.Compare(root, row)) {
			weight := weigh(ribbons)
			all, joining = all+weight, joining+weight-weigh(toBestPartner(ribbons))
		}
	}
	return fairShare*joining > all
}

// scaffold is for a plot with no genome in one piece. Each draft joins some contigs that the others
// hold apart, so passes up and down gather them. The first order stays unless another is much straighter.
func (f *Figure) scaffold(ctx context.Context) {
	const rounds, worthwhile = 3, 0.75
	best, least := slices.Clone(f.placements), worthwhile*f.slant()
	for range rounds {
		for _, root := range []int{len(f.plot.rows) - 1, 0} {
			if ctx.Err() != nil {
				return
			}
			f.spread(root)
			if slant := f.slant(); slant < least {
				copy(best, f.placements)
				least = slant
			}
		}
	}
	f.placements = best
}

// slant sums how far the matches lie from their copies in the next row.
func (f *Figure) slant() (sum float64) {
	for _, band := range f.bands {
		for _, r := range band {
			for _, part := range f.parts(r) {
				corners := f.corners(part)
				sum += float64(part.weight) * (math.Abs(corners[0]-corners[3]) + math.Abs(corners[1]-corners[2]))
			}
		}
	}
	return sum
}
