package merge

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	minSeedSpacing = 8 // pieces; a seed costs about one and a half
	chainsPerLane  = 1 // so that lanes stay full when chains differ in length
	unknown        = ^uint64(0)
	// A ranker holds pieceBytes for each of its pieces, in 1/roundShare of the allowance.
	pieceBytes, roundShare = 48, 4
)

// bounds says that the rank of a piece's first suffix is from lo to lo+size: the
// larger CSA has size suffixes that match it as far as it has been searched.
type bounds struct{ lo, size uint64 }

// piece is what is known of one.
type piece struct {
	bounds
	rank   uint64 // at its left end, or unknown
	seeded bool   // a seed starts at its right end
}

// sink takes one worker's steps of backward search in large, and keeps what it needs of the ranks.
type sink interface {
	// exact takes rows of small that need their very place, with their ranks.
	exact(rows, ranks []uint64) error
	// enter turns ranks into the form that step works on, and leave turns them back.
	enter(ranks []uint64)
	leave(ranks []uint64)
	// step puts a symbol before the suffix of each lane. The first lanes pass these rows of small.
	step(rows []uint64, symbols []uint16, ranks []uint64) error
	// flush follows each batch of pieces.
	flush() error
}

// plainRanks is for a sink that steps ranks as they are.
type plainRanks struct{}

func (plainRanks) enter([]uint64) {}
func (plainRanks) leave([]uint64) {}

// ranker ranks the suffixes in some pieces of small among those of large.
//
// A piece can be searched backward once the rank at its right end is known. That is so
// at the markers, but one chromosome would then be one lane. So seeds come first:
// searches from the full range at many anchors, which give an exact rank as soon as the
// range is empty. Where the text also occurs in large and a range never empties, a rank
// still keeps its place in it for as long as its size holds.
type ranker struct {
	*merger
	pieces
	known []piece // and one more

	mu     sync.Mutex
	moved  sync.Cond
	queue  []uint64 // pieces that are ready
	busy   int
	broken bool
}

func (r *ranker) piece(k uint64) *piece { return &r.known[k-r.first] }

// rank passes every suffix in some pieces to the workers' sinks, and returns the rank of the
// first. last is the rank that follows them, or unknown.
func (m *merger) rank(ctx context.Context, searchers []searcher, p pieces, last uint64) (_ uint64, err error) {
	if last == unknown && !m.small.Text.Piece(p.end-1).Last {
		if last, err = m.rankAt(ctx, searchers, p.end); err != nil {
			return 0, err
		}
	}
	r := m.newRanker(p, last)
	err = r.run(ctx, searchers, true)
	return r.piece(p.first).rank, err
}

// rankAt returns the rank at the start of a piece. It looks ever further along its sequence.
func (m *merger) rankAt(ctx context.Context, searchers []searcher, first uint64) (uint64, error) {
	p := m.small.Text.Piece(first)
	left := (m.small.Text.Start(p.Sequence+1)-1-p.Start)>>m.geometry.AnchorShift + 1
	for count := uint64(1); ; count *= 8 {
		r := m.newRanker(pieces{first, first + min(count, left)}, unknown)
		if err := r.run(ctx, searchers, false); err != nil || r.piece(first).rank != unknown {
			return r.piece(first).rank, err
		}
		m.small.File.Require(count < left, "its anchors do not match its sequences")
	}
}

func (m *merger) newRanker(p pieces, last uint64) *ranker {
	count := p.end - p.first
	r := &ranker{merger: m, pieces: p, known: make([]piece, count+1), queue: make([]uint64, 0, count)}
	r.moved.L = &r.mu
	for i := range r.known {
		r.known[i] = piece{bounds: bounds{size: unknown}, rank: unknown}
	}
	r.piece(p.end).rank = last
	return r
}

// run searches all the pieces whose ranks can be known. With emit the sinks hear of them.
func (r *ranker) run(ctx context.Context, searchers []searcher, emit bool) error {
	threads := len(searchers)
	for i := range searchers {
		searchers[i].ranker = r
	}
	seeds := r.sow(max(minSeedSpacing, (r.end-r.first)/uint64(threads*walk.Lanes*chainsPerLane)))
	r.align(seeds)
	batches := slices.Collect(slices.Chunk(seeds, min(walk.Lanes, len(seeds)/threads+1)))
	err := par.For(ctx, threads, len(batches), func(worker, i int) error { return searchers[worker].seed(ctx, batches[i]) })
	if err != nil {
		return err
	}
	for k := r.first; k < r.end; k++ {
		if b := r.piece(k).bounds; b.size == 0 {
			r.learn(k, b.lo, r.small.Text.Piece(k).First)
		}
	}
	r.align(r.queue)
	return par.For(ctx, threads, threads, func(_, worker int) error { return searchers[worker].run(ctx, emit) })
}

// sow queues the pieces whose right ends are known, and returns those with seeds, which lie at
// the same offsets in every sequence.
func (r *ranker) sow(spacing uint64) (seeds []uint64) {
	text, shift := r.small.Text, r.geometry.AnchorShift
	start := text.Piece(r.first)
	first := r.first - (start.Start-text.Start(start.Sequence))>>shift
	for sequence := start.Sequence; first < r.end; sequence++ {
		last := first + text.Length(sequence)>>shift
		rightmost := min(last, r.end-1)
		for k := first + spacing - 1; k < rightmost; k += spacing {
			if k >= r.first {
				seeds = append(seeds, k)
			}
		}
		if rightmost == last || r.piece(r.end).rank != unknown {
			r.queue = append(r.queue, rightmost)
		} else {
			seeds = append(seeds, rightmost)
		}
		first = last + 1
	}
	for _, k := range seeds {
		r.piece(k).seeded = true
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
	for r.piece(k).rank == unknown {
		r.piece(k).rank = rank
		if first || k == r.first {
			return
		}
		right := r.piece(k).bounds
		k--
		r.queue = append(r.queue, k)
		left := r.piece(k)
		if left.seeded || right.size == unknown || left.size != right.size {
			return
		}
		rank, first = rank-right.lo+left.lo, r.small.Text.Piece(k).First
	}
}

// take returns the next pieces to search, or none when all are done.
func (r *ranker) take() []uint64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(r.queue) == 0 && r.busy > 0 && !r.broken {
		r.moved.Wait()
	}
	if r.broken || len(r.queue) == 0 {
		return nil
	}
	idle := r.env.Threads - r.busy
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
