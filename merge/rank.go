package merge

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	minSeedSpacing = 8 // pieces; a seed costs about one and a half
	chainsPerLane  = 4 // so that lanes stay full when chains differ in length
	unknown        = ^uint64(0)
)

// bounds says that the rank of a piece's first suffix is from lo to lo+size: the
// larger CSA has size suffixes that match it as far as it has been searched.
type bounds struct{ lo, size uint64 }

// ranker ranks the suffixes of small among those of large.
//
// A piece can be searched backward once the rank at its right end is known. That is so
// at the markers, but one chromosome would then be one lane. So seeds come first:
// searches from the full range at many anchors, which give an exact rank as soon as the
// range is empty. Where the text also occurs in large and a range never empties, a rank
// still keeps its place in it for as long as its size holds.
type ranker struct {
	small, large *diskbwt.CSA
	markerRank   uint64
	seeded       []bool   // by piece: whether a seed starts at its right end
	bounds       []bounds // by piece
	ranks        []uint64 // at the left end of each piece, or unknown

	mu     sync.Mutex
	moved  sync.Cond
	queue  []uint64 // pieces that are ready
	busy   int
	broken bool
}

// rank adds the merged row of every suffix of small to rows.
func rank(ctx context.Context, env job.Env, small, large *diskbwt.CSA, markerRank uint64, rows *extsort.Sorter[uint32]) error {
	count := small.Text.Len()
	r := &ranker{
		small: small, large: large, markerRank: markerRank,
		seeded: make([]bool, count), bounds: make([]bounds, count), ranks: make([]uint64, count), queue: make([]uint64, 0, count),
	}
	r.moved.L = &r.mu
	for k := range count {
		r.bounds[k].size, r.ranks[k] = unknown, unknown
	}
	seeds := r.sow(max(minSeedSpacing, count/uint64(env.Threads*walk.Lanes*chainsPerLane)))
	r.align(seeds)
	workers := make([]*searcher, env.Threads)
	for i := range workers {
		workers[i] = &searcher{ranker: r}
	}
	err := par.For(ctx, env.Threads, (len(seeds)+walk.Lanes-1)/walk.Lanes, func(worker, i int) error {
		return workers[worker].seed(ctx, seeds[i*walk.Lanes:min((i+1)*walk.Lanes, len(seeds))])
	})
	if err != nil {
		return err
	}
	for k, b := range r.bounds {
		if b.size == 0 {
			r.learn(uint64(k), b.lo, small.Text.Piece(uint64(k)).First)
		}
	}
	r.align(r.queue)
	return par.For(ctx, env.Threads, env.Threads, func(_, worker int) error {
		return workers[worker].run(ctx, env, func(keys []uint64) error { return rows.Add(worker, keys, nil) })
	})
}

// sow queues the last piece of each sequence, and returns those with seeds, which lie at
// the same offsets in every sequence.
func (r *ranker) sow(spacing uint64) (seeds []uint64) {
	first := uint64(0)
	for sequence := range r.small.Sequences {
		last := first + r.small.Text.Length(sequence)>>r.small.Geometry.AnchorShift
		for k := first + spacing - 1; k < last; k += spacing {
			r.seeded[k], seeds = true, append(seeds, k)
		}
		r.queue, first = append(r.queue, last), last+1
	}
	return seeds
}

// align brings together the pieces at one offset in sequences of like length. If those are
// copies of a chromosome, the lanes of a batch share their cache misses, and since the queue
// keeps its order they go on doing so.
func (r *ranker) align(list []uint64) {
	text := r.small.Text
	if text.Len() < minSeedSpacing*r.small.Sequences {
		return // reads and contigs have no common origin
	}
	slices.SortFunc(list, func(j, k uint64) int {
		a, b := text.Piece(j), text.Piece(k)
		return cmp.Or(cmp.Compare(a.Start-text.Start(a.Sequence), b.Start-text.Start(b.Sequence)),
			cmp.Compare(text.Length(a.Sequence), text.Length(b.Sequence)))
	})
}

// learn takes the rank at the left end of piece k, and queues what that makes ready.
func (r *ranker) learn(k, rank uint64, first bool) {
	for r.ranks[k] == unknown {
		r.ranks[k] = rank
		if first {
			return
		}
		right := r.bounds[k]
		k--
		r.queue = append(r.queue, k)
		if r.seeded[k] || right.size == unknown || r.bounds[k].size != right.size {
			return
		}
		rank, first = rank-right.lo+r.bounds[k].lo, r.small.Text.Piece(k).First
	}
}

// take returns the next pieces to search, or none when all are done.
func (r *ranker) take(threads int) []uint64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(r.queue) == 0 && r.busy > 0 && !r.broken {
		r.moved.Wait()
	}
	if r.broken || len(r.queue) == 0 {
		return nil
	}
	idle := threads - r.busy
	taken := r.queue[:min(walk.Lanes, (len(r.queue)+idle-1)/idle)]
	r.queue = r.queue[len(taken):]
	r.busy++
	return taken
}

func (r *ranker) locked(change func()) {
	r.mu.Lock()
	defer r.moved.Broadcast()
	defer r.mu.Unlock()
	change()
}
