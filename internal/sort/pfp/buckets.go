package pfp

import (
	"context"
	"math/bits"
	"slices"
	"sort"

	"github.com/slcp/slcp/internal/codec/bitpack"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/weight"
)

// A tally measures the nodes with some prefixes.
type tally struct {
	nodes int // those that are dealt, which the long ones are not
	rows  int
	extra int // runs of long and of listed nodes
}

func (t *tally) add(other tally) {
	t.nodes += other.nodes
	t.rows += other.rows
	t.extra += other.extra
}

// work is about what sorting and writing the nodes takes.
func (t *tally) work() int { return t.nodes + t.extra }

// A bucket is the nodes whose keys are in a range.
type bucket struct {
	tally
	first, last uint64 // keys
	row         int
}

// nodeWords is the size of a node.
const nodeWords = 2

// runWords come before a bucket's nodes in the arena. Its runs start there, and go on over the nodes that have been written.
func (b *bucket) runWords() int { return b.extra + writerSlack }

func (b *bucket) words() int { return b.runWords() + nodeWords*b.nodes }

const (
	maxPrefixBits = 21       // seven bases
	aimBucket     = 24 << 10 // nodes that fit the second-level cache
	aimBuckets    = 16 << 10 // more would miss it while nodes are dealt
	leastBuckets  = 256      // so that threads and batches have enough to share
)

// eachShare passes the blocks of n things that fall to one dealer, until ctx ends.
func (s *sorter) eachShare(ctx context.Context, dealer, n int, do func(lo, hi int)) error {
	for lo := dealer * grain; lo < n && ctx.Err() == nil; lo += len(s.shares) * grain {
		do(lo, min(lo+grain, n))
	}
	return ctx.Err()
}

// chooseBuckets counts the nodes by prefix, and joins prefixes into buckets of about equal work.
func (s *sorter) chooseBuckets(ctx context.Context) error {
	const tallyBytes = 24
	l := s.level
	prefixBits := min(bits.Len(uint(l.phrases.size.spelled/256))+1, maxPrefixBits)
	prefixes := 1 << prefixBits
	s.shift = uint(64 - prefixBits)
	dealers := max(1, min(l.threads, len(s.forest.edges.items)/grain, int(l.books.Left()/2)/(tallyBytes*prefixes)))
	s.shares = make([][]int, dealers)
	counted, err := allocate[tally](l.books, dealers*prefixes)
	if err != nil {
		return err
	}
	defer counted.free()
	tallies := slices.Collect(slices.Chunk(counted.items, prefixes))
	if err := par.For(ctx, dealers, dealers, func(_, dealer int) error { return s.count(ctx, dealer, tallies[dealer]) }); err != nil {
		return err
	}
	if s.bucketOf, err = allocate[uint16](l.books, prefixes); err != nil {
		return err
	}
	for i := range counted.items {
		s.work += counted.items[i].work()
	}
	s.join(tallies, max(s.work/aimBuckets, min(aimBucket, s.work/leastBuckets))+1)
	return nil
}

// count adds a dealer's nodes to the tallies of their prefixes.
func (s *sorter) count(ctx context.Context, dealer int, tallies []tally) error {
	f, shift := s.forest, s.shift%64
	text, edges := f.text.packed(), f.edges.items
	all := len(edges) + len(f.listed.items)
	err := s.eachShare(ctx, dealer, len(edges), func(lo, hi int) {
		for _, e := range edges[lo:hi] {
			first := e.first()
			isLong := oneIf(first.position() < f.long)
			each, bit := tally{1 - isLong, first.detail(), isLong}, text.bitOf(first.position())
			for range e.nodes() {
				tallies[bitpack.At(text.words, bit)>>shift].add(each)
				bit += text.width
			}
		}
		s.level.did(weight.CountStep, hi-lo, all)
	})
	if err != nil {
		return err
	}
	return s.eachShare(ctx, dealer, len(f.listed.items), func(lo, hi int) {
		for i, node := range f.listed.items[lo:hi] {
			rows, runs := f.measure(lo + i)
			tallies[text.from(node.position())>>shift].add(tally{oneIf(node.position() >= f.long), rows, runs})
		}
		s.level.did(weight.CountStep, hi-lo, all)
	})
}

// join ends a bucket before the prefix that would take it past so much work.
func (s *sorter) join(tallies [][]tally, work int) {
	row := 0
	for prefix := range s.bucketOf.items {
		var sum tally
		for _, own := range tallies {
			sum.add(own[prefix])
		}
		if sum.rows == 0 {
			continue
		}
		first := uint64(prefix) << s.shift
		if len(s.buckets) == 0 || s.buckets[len(s.buckets)-1].work()+sum.work() > work {
			s.buckets = append(s.buckets, bucket{first: first, row: row})
			for dealer := range s.shares {
				s.shares[dealer] = append(s.shares[dealer], 0)
			}
		}
		last := len(s.buckets) - 1
		s.buckets[last].add(sum)
		s.buckets[last].last = first + 1<<s.shift - 1
		for dealer, own := range tallies {
			s.shares[dealer][last] += own[prefix].nodes
		}
		s.bucketOf.items[prefix] = uint16(last)
		row += sum.rows
	}
}

// longIn returns the long nodes of a bucket.
func (s *sorter) longIn(b *bucket) []item {
	long := s.forest.longNodes.items
	long = long[sort.Search(len(long), func(i int) bool { return long[i].key >= b.first }):]
	return long[:sort.Search(len(long), func(i int) bool { return long[i].key > b.last })]
}
