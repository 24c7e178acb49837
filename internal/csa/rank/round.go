package rank

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	minProbeSpacing = 8 // pieces; a probe costs about one and a half
	chainsPerLane   = 1 // so that lanes stay full when chains differ in length
)

// bounds says that the rank of a piece's first suffix is from lo to lo+size: the
// CSA has size suffixes that match it as far as it has been searched.
type bounds struct{ lo, size uint64 }

// finding is what is known of a piece.
type finding struct {
	bounds bounds
	rank   uint64 // at its left end, or Unknown
	probed bool   // a probe starts at its right end
}

// round is the search of some pieces.
type round struct {
	search *Search
	pieces Pieces
	known  []finding // and one more

	mu     sync.Mutex
	moved  sync.Cond
	queue  []uint64 // pieces that are ready
	busy   int
	broken bool
}

func (r *round) piece(k uint64) *finding { return &r.known[k-r.pieces.First] }

func (s *Search) newRound(p Pieces, last uint64) *round {
	count := p.End - p.First
	r := &round{search: s, pieces: p, known: make([]finding, count+1), queue: make([]uint64, 0, count)}
	r.moved.L = &r.mu
	for i := range r.known {
		r.known[i] = finding{bounds: bounds{size: Unknown}, rank: Unknown}
	}
	r.piece(p.End).rank = last
	return r
}

// run searches all the pieces whose ranks can be known, and returns the rank of the first.
func (r *round) run(ctx context.Context, sinks []Sink, advance job.Meter) (uint64, error) {
	threads := r.search.Threads
	if r.search.readers == nil {
		r.search.readers = make([]Reader, threads)
	}
	searchers := make([]searcher, threads)
	for i := range searchers {
		searchers[i] = searcher{round: r, search: r.search, worker: i}
	}
	probes := r.layOut(max(minProbeSpacing, (r.pieces.End-r.pieces.First)/uint64(threads*walk.Lanes*chainsPerLane)))
	r.align(probes)
	batches := slices.Collect(slices.Chunk(probes, min(walk.Lanes, len(probes)/threads+1)))
	err := par.For(ctx, threads, len(batches), func(worker, i int) error { return searchers[worker].probe(ctx, batches[i], advance) })
	if err != nil {
		return 0, err
	}
	for k := r.pieces.First; k < r.pieces.End; k++ {
		if b := r.piece(k).bounds; b.size == 0 {
			r.learn(k, b.lo, r.search.Text.Piece(k).First)
		}
	}
	r.align(r.queue)
	err = par.For(ctx, threads, threads, func(_, worker int) error { return searchers[worker].run(ctx, sinks[worker], advance) })
	return r.piece(r.pieces.First).rank, err
}

// layOut queues the pieces whose right ends are known, and returns those with probes, which lie at
// the same offsets in every sequence.
func (r *round) layOut(spacing uint64) (probes []uint64) {
	text, shift := r.search.Text, r.search.AnchorShift
	start := text.Piece(r.pieces.First)
	first := r.pieces.First - (start.Start-text.Start(start.Sequence))>>shift
	for sequence := start.Sequence; first < r.pieces.End; sequence++ {
		last := first + text.Length(sequence)>>shift
		rightmost := min(last, r.pieces.End-1)
		for k := first + spacing - 1; k < rightmost; k += spacing {
			if k >= r.pieces.First {
				probes = append(probes, k)
			}
		}
		if rightmost == last || r.piece(r.pieces.End).rank != Unknown {
			r.queue = append(r.queue, rightmost)
		} else {
			probes = append(probes, rightmost)
		}
		first = last + 1
	}
	for _, k := range probes {
		r.piece(k).probed = true
	}
	return probes
}

// align brings together the pieces at one offset in sequences of like length. If those are
// copies of a chromosome, the lanes of a batch share their cache misses, and since the queue
// keeps its order they go on doing so.
func (r *round) align(list []uint64) {
	text := r.search.Text
	if text.Len() < minProbeSpacing*r.search.Sequences {
		return // reads and contigs have no common origin
	}
	slices.SortFunc(list, func(j, k uint64) int {
		a, b := text.Piece(j), text.Piece(k)
		return cmp.Or(cmp.Compare(a.Start-text.Start(a.Sequence), b.Start-text.Start(b.Sequence)),
			cmp.Compare(text.Length(a.Sequence), text.Length(b.Sequence)))
	})
}

// learn takes the rank at the left end of piece k, and queues what that makes ready.
func (r *round) learn(k, rank uint64, first bool) {
	for r.piece(k).rank == Unknown {
		r.piece(k).rank = rank
		if first || k == r.pieces.First {
			return
		}
		right := r.piece(k).bounds
		k--
		r.queue = append(r.queue, k)
		left := r.piece(k)
		if left.probed || right.size == Unknown || left.bounds.size != right.size {
			return
		}
		rank, first = rank-right.lo+left.bounds.lo, r.search.Text.Piece(k).First
	}
}

// take returns the next pieces to search, or none when all are done.
func (r *round) take() []uint64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(r.queue) == 0 && r.busy > 0 && !r.broken {
		r.moved.Wait()
	}
	if r.broken || len(r.queue) == 0 {
		return nil
	}
	idle := r.search.Threads - r.busy
	taken := r.queue[:min(walk.Lanes, (len(r.queue)+idle-1)/idle)]
	r.queue = r.queue[len(taken):]
	r.busy++
	return taken
}

func (r *round) locked(change func()) {
	r.mu.Lock()
	defer r.moved.Broadcast()
	defer r.mu.Unlock()
	change()
}
