package pfp

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"sort"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// An item is something to sort, with a key that orders it as far as 64 bits can.
type item struct {
	key uint64
	// That of a plain node has its count as the detail. Any other item has none, and an index for a position.
	site site
}

func indexed(key uint64, index int) item { return item{key, siteOf(index, 0)} }

func (it item) index() int { return it.site.position() }

// dealItems lists n things by the top bits of their keys, and passes each group to finish on some
// worker. Progress hears of each thing twice.
func dealItems(ctx context.Context, books *owner, threads, n int, key func(i int) uint64, finish func(worker int, group []item), progress func(things int)) (*array[item], error) {
	shift := uint(64 - min(bits.Len(uint(n/16))+1, 15))
	groups, dealers := 1<<(64-shift), max(min(threads, n/(64*grain)), 1)
	counts, err := allocate[int](books, dealers*groups)
	if err != nil {
		return nil, err
	}
	defer counts.free()
	sorted, err := allocate[item](books, n)
	if err != nil {
		return nil, err
	}
	if err := mem.Claim(ctx, threads, sorted.items); err != nil {
		return nil, err
	}
	next := slices.Collect(slices.Chunk(counts.items, groups)) // each dealer's room in each group
	eachDealer := func(do func(next []int, lo, hi int)) error {
		return par.For(ctx, dealers, dealers, func(_, i int) error {
			do(next[i], i*n/dealers, (i+1)*n/dealers)
			return nil
		})
	}
	err = eachDealer(func(counts []int, lo, hi int) {
		for i := lo; i < hi; i++ {
			counts[key(i)>>shift]++
		}
	})
	if err != nil {
		return nil, err
	}
	countsToStarts(next)
	err = eachDealer(func(next []int, lo, hi int) {
		for ; lo < hi; lo += 64 * grain {
			end := min(lo+64*grain, hi)
			for i := lo; i < end; i++ {
				it := indexed(key(i), i)
				sorted.items[next[it.key>>shift]] = it
				next[it.key>>shift]++
			}
			progress(end - lo)
		}
	})
	if err != nil {
		return nil, err
	}
	ends := append([]int{0}, next[dealers-1]...)
	ends = slices.Compact(ends)
	return sorted, par.For(ctx, threads, len(ends)-1, func(worker, i int) error {
		finish(worker, sorted.items[ends[i]:ends[i+1]])
		progress(ends[i+1] - ends[i])
		return nil
	})
}

// countsToStarts lays out the groups in order, and the dealers' parts within each.
func countsToStarts(counts [][]int) {
	start := 0
	for group := range counts[0] {
		for _, own := range counts {
			own[group], start = start, start+own[group]
		}
	}
}

// sortByKey partitions with no branch to mispredict, which is three times as fast as slices.SortFunc.
func sortByKey(items []item) { quicksort(items, 2*bits.Len(uint(len(items)))) }

// quicksort leaves what is still unsorted after so many tries to slices.SortFunc.
func quicksort(items []item, tries int) {
	for ; len(items) > 12; tries-- {
		if tries == 0 {
			slices.SortFunc(items, func(a, b item) int { return cmp.Compare(a.key, b.key) })
			return
		}
		pivot := medianKey(items)
		below := partition(items, pivot)
		if below > 0 {
			quicksort(items[:below], tries-1)
		} else if below = partition(items, pivot+1); pivot+1 == 0 {
			return // every key is the largest
		}
		items = items[below:]
	}
	for i := 1; i < len(items); i++ {
		moved, at := items[i], i
		for ; at > 0 && items[at-1].key > moved.key; at-- {
			items[at] = items[at-1]
		}
		items[at] = moved
	}
}

// medianKey returns the middle one of three.
func medianKey(items []item) uint64 {
	a, b, c := items[len(items)/4].key, items[len(items)/2].key, items[len(items)/4*3].key
	return max(min(a, b), min(max(a, b), c))
}

// partition moves the items with keys below the pivot to the front, and counts them.
func partition(items []item, pivot uint64) (below int) {
	for i, it := range items {
		items[i], items[below] = items[below], it
		below += oneIf(it.key < pivot)
	}
	return below
}

// gallop counts the first of n things that pass a test, in time logarithmic in that count.
func gallop(n int, passes func(i int) bool) int {
	lo, step := 0, 1
	for ; lo+step <= n && passes(lo+step-1); step *= 2 {
		lo += step
	}
	return lo + sort.Search(min(step-1, n-lo), func(i int) bool { return !passes(lo + i) })
}
