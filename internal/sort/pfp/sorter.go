package pfp

import (
	"context"
	"slices"

	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/weight"
)

// A sorter puts the nodes of a forest in order, a batch of buckets at a time.
type sorter struct {
	level  *level
	forest *forest

	shift    uint           // leaves the prefix of a key
	bucketOf *array[uint16] // by prefix
	buckets  []bucket
	shares   [][]int // for each dealer, its nodes in each bucket
	work     int     // of all buckets; it bounds the runs of the BWT

	arena   *array[uint64] // the nodes and runs of a batch
	workers []*bucketSorter
}

// A slab is the BWT from some row on.
type slab struct {
	row  int
	runs []run
}

func newSorter(ctx context.Context, l *level, f *forest) (*sorter, error) {
	s := &sorter{level: l, forest: f, bucketOf: newArray[uint16](l.books), arena: newArray[uint64](l.books)}
	return s, s.chooseBuckets(ctx)
}

func (s *sorter) free() {
	for _, worker := range s.workers {
		worker.radix.free()
	}
	s.forest.free()
	s.bucketOf.free()
	s.arena.free()
}

// aimBatches is the number of batches where memory allows. Each reads all the edges
// again, which costs about as much as clearing the pages that it saves.
const aimBatches = 4

// makeRoom allocates all that sort needs. It spends at most so many bytes, unless one bucket needs more.
func (s *sorter) makeRoom(bytes int64) error {
	books := s.level.books
	total, largest, nodes := 0, 0, 0
	for i := range s.buckets {
		b := &s.buckets[i]
		total, largest, nodes = total+b.words(), max(largest, b.words()), max(nodes, b.nodes)
	}
	bytes -= 8 * int64(largest)
	part := min(nodes, maxPart, max(int(bytes/4)/radixBytes, radixFrom-1))
	left := books.Left()
	for range max(1, min(s.level.threads, len(s.buckets), int(bytes/2/radixMemory(part)))) {
		worker, err := newBucketSorter(s, part)
		if err != nil {
			return err
		}
		s.workers = append(s.workers, worker)
	}
	bytes -= left - books.Left()
	wanted := min(total, maxBatch/8, max(total/aimBatches+largest, minBatch/8))
	return s.arena.resize(max(min(wanted, largest+int(bytes/8)), largest))
}

// sort passes the BWT to take in order from the first bucket given, a batch at a time, with the
// row where that ends. The runs are valid during the call, and the anchors in them have their rows.
func (s *sorter) sort(ctx context.Context, first int, anchors []uint64, take func(batch []slab, end int) error) error {
	for lo := first; lo < len(s.buckets); {
		starts := s.layOut(lo)
		batch := s.buckets[lo:][:len(starts)]
		err := par.For(ctx, len(s.shares), len(s.shares), func(_, dealer int) error { return s.deal(ctx, dealer, lo, starts) })
		if err != nil {
			return err
		}
		order := make([]int, len(batch)) // the largest go first, so that none is left to one worker
		for i := range order {
			order[i] = i
		}
		slices.SortFunc(order, func(a, b int) int { return batch[b].work() - batch[a].work() })
		slabs := make([]slab, len(batch))
		err = par.For(ctx, len(s.workers), len(batch), func(worker, task int) error {
			i := order[task]
			b := &batch[i]
			room := s.arena.items[starts[i]-b.runWords():][:b.words()]
			slabs[i] = slab{b.row, s.workers[worker].sort(b, room, anchors)}
			s.level.did(weight.SortStep, b.work(), s.work)
			return nil
		})
		if err != nil {
			return err
		}
		last := batch[len(batch)-1]
		if err := take(slabs, last.row+last.rows); err != nil {
			return err
		}
		lo += len(batch)
	}
	return nil
}

// layOut divides the arena among as many buckets as fit, from the given one on. It returns where their nodes start.
func (s *sorter) layOut(first int) (starts []int) {
	used := 0
	for i := first; i < len(s.buckets) && used+s.buckets[i].words() <= len(s.arena.items); i++ {
		starts = append(starts, used+s.buckets[i].runWords())
		used += s.buckets[i].words()
	}
	return starts
}
