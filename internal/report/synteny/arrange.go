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
	reference  int         // the row that is drawn as it is stored
	bands      [][]ribbon  // under each row but the last
	placements []placement // by record
	tags       []tags      // by record
	pieces     []int       // by row: how many records hold nine tenths of its genome
	twins      [][]int     // by row: all rows that hold the same matches in the same positions
}

// MostComplete asks for the reference to be the first genome that is in about the fewest pieces.
const MostComplete = -1

// Arrange ends the matches, and lays the genomes out. The row of the reference stays as it is stored, and the others follow it.
func (p *Plot) Arrange(ctx context.Context, reference int) (*Figure, error) {
	f := &Figure{plot: p, reference: reference, placements: make([]placement, len(p.fingerprints))}
	for i := range p.rows {
		if p.rows[i].below != nil {
			f.bands = append(f.bands, p.ribbons(&p.rows[i]))
		}
		f.pieces = append(f.pieces, p.countPieces(p.rows[i].genome))
	}
	if err := f.readTags(); err != nil {
		return nil, err
	}
	f.findTwins()
	if reference == MostComplete {
		f.reference = f.mostComplete()
	}
	f.lineUp(f.reference, asStored)
	f.spread()
	f.preferBetterGuides(0, 1)
	f.preferBetterGuides(len(p.rows)-1, -1)
	return f, ctx.Err()
}

// mostComplete allows a quarter more than the fewest pieces, as finished genomes differ a little in the sizes of their chromosomes.
func (f *Figure) mostComplete() (row int) {
	fewest := slices.Min(f.pieces)
	return slices.IndexFunc(f.pieces, func(pieces int) bool { return pieces-fewest <= fewest/4 })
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

// identity is the same for equal records. Those that hold no match have only their lengths to go by.
func (f *Figure) identity(record uint64) uint64 {
	return maphash.Comparable(f.plot.seed, [2]uint64{f.plot.fingerprints[record], f.plot.layout.Length(record)})
}

func (f *Figure) findTwins() {
	sums, rows := make([]uint64, len(f.plot.rows)), map[uint64][]int{}
	for i := range f.plot.rows {
		for _, record := range f.plot.layout.Records(f.plot.rows[i].genome) {
			if f.plot.fingerprints[record] != 0 {
				sums[i] += f.identity(record)
			}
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
	placements := map[uint64][]placement{}
	for _, record := range f.plot.layout.Records(f.plot.rows[row].genome) {
		placements[f.identity(record)] = append(placements[f.identity(record)], f.placements[record])
	}
	for _, twin := range f.twins[row] {
		settled[twin] = true
		used := map[uint64]int{}
		f.lineUp(twin, func(record uint64) (placement, bool) {
			identity := f.identity(record)
			if used[identity] == len(placements[identity]) {
				return placement{}, false
			}
			used[identity]++
			return placements[identity][used[identity]-1], true
		})
	}
}

// spread has every row follow its neighbour on the side of the reference.
// But a draft that shares little with the reference has no order to pass on to a more complete genome.
func (f *Figure) spread() {
	root := f.reference
	settled := make([]bool, len(f.plot.rows))
	f.settle(root, settled)
	for _, step := range []int{1, -1} {
		weakest := uint64(math.MaxUint64) // of the bands since a genome as complete as the reference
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

// preferBetterGuides steps from an outer row to the reference. A draft follows its outer neighbour
// instead, if that is in fewer pieces than the inner one, or shares much more with it.
func (f *Figure) preferBetterGuides(outer, step int) {
	root := f.reference
	settled := make([]bool, len(f.plot.rows))
	for ; outer != root && outer+step != root; outer += step {
		row, inner := outer+step, outer+2*step
		if slices.Contains(f.twins[root], row) {
			continue
		}
		outerWeight, innerWeight := f.shared(row, outer), f.shared(row, inner)
		moreComplete := f.pieces[outer] < f.pieces[inner] && 2*outerWeight > innerWeight
		canGuide := f.pieces[outer] < f.pieces[row] || settled[outer] && f.pieces[root] < f.pieces[row]
		if canGuide && (moreComplete || outerWeight > 2*innerWeight) {
			f.follow(row, outer)
			f.settle(row, settled)
		}
	}
}
