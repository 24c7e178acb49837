package search

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/sys/par"
)

// branch is the rows of one string that matches a pattern up to its end, or up to the end of a seed.
type branch struct {
	from, to   uint64
	pattern    int32
	left       int32 // the letters of the pattern that are still to match
	mismatches uint8

	// When left has come down to stop, the mismatches must be from least to most.
	least, most uint8
	seed        uint8 // the one that the stop is an edge of
	stop        int32
}

func (b branch) rows() Range { return Range{b.from, b.to, b.mismatches} }

// limits bounds a search. Tests shrink them.
type limits struct {
	patterns int // in a round
	steps    int // branches that one worker extends between two meetings
	matches  int // that one worker finds between two meetings
	stack    int // branches beyond which a worker goes narrow
	kept     int // matches beyond which comparing with the text is quicker than listing them
	seeds    int // that the patterns of a round may have
	letters  int // that one worker's probes keep

	seedWeight float64 // how many steps of branching one of a search by seeds counts as
}

// standardLimits keeps a worker under two mebibytes, and has them meet every few milliseconds.
var standardLimits = limits{
	patterns: 1 << 14, steps: 1 << 16, matches: 1 << 13, stack: 1 << 13, kept: 1 << 21, seeds: 1 << 16, letters: 1 << 19, seedWeight: 1,
}

// batchLen is how many children are ranked together, at both ends of their ranges.
const batchLen = psi.Batch

const cacheLine = 64

// brancher is one goroutine's part of a search.
type brancher struct {
	stack      []branch
	candidates []candidate
	matches    []branch // that have no letters left
	steps      int      // since the last meeting

	batch   []branch
	rows    []uint64
	symbols []uint16
	chances []float64       // for the seeder
	prober  *prober         // made when it is needed
	_       [cacheLine]byte // keeps the workers off each other's cache lines
}

// round is the patterns that the workers share.
type round struct {
	patterns [][]byte
	seeds    [][]seed // of each pattern, set by the worker that takes it
	taken    atomic.Int64
}

func (r *round) hasMore() bool { return r.taken.Load() < int64(len(r.patterns)) }

// explore passes every match of the patterns to use, in no set order, one call at a time.
//
// The workers run alone for a bounded time and then meet: their matches are handed over,
// the context is checked, and those without work get some from the others.
func (s *Searcher) explore(ctx context.Context, patterns [][]byte, use func(matches []branch)) error {
	workers := make([]brancher, s.env.Threads)
	r := &round{patterns: patterns, seeds: make([][]seed, len(patterns))}
	for busy := true; busy; {
		err := par.For(ctx, len(workers), len(workers), func(_, i int) error {
			return s.source.Guard(func() { s.run(&workers[i], r) })
		})
		if err != nil {
			return err
		}
		busy = r.hasMore()
		for i := range workers {
			w := &workers[i]
			use(w.matches)
			s.env.Advance(uint64(w.steps))
			w.matches, w.steps = w.matches[:0], 0
			busy = busy || len(w.stack) > 0 || len(w.candidates) > 0
		}
		balance(workers, func(w *brancher) *[]branch { return &w.stack })
		balance(workers, func(w *brancher) *[]candidate { return &w.candidates })
	}
	return nil
}

// balance gives each worker whose stack is empty every other item of the longest. Those near
// the bottom have the most work under them, so both get about half.
func balance[T any](workers []brancher, stackOf func(*brancher) *[]T) {
	for i := range workers {
		idle, giver := stackOf(&workers[i]), stackOf(&workers[0])
		if len(*idle) > 0 {
			continue
		}
		for j := range workers {
			if other := stackOf(&workers[j]); len(*other) > len(*giver) {
				giver = other
			}
		}
		all := *giver
		*giver = all[:0]
		for j, item := range all {
			if j%2 == 0 {
				*giver = append(*giver, item)
			} else {
				*idle = append(*idle, item)
			}
		}
	}
}

// run works until the next meeting. It starts further patterns when its stack cannot fill a batch.
func (s *Searcher) run(w *brancher, r *round) {
	for w.steps < s.limits.steps && len(w.matches) < s.limits.matches {
		for len(w.stack) < batchLen/4 && r.hasMore() {
			if i := r.taken.Add(1) - 1; i < int64(len(r.patterns)) {
				s.begin(w, r, int32(i))
			}
		}
		if len(w.candidates) >= batchLen || len(w.candidates) > 0 && len(w.stack) == 0 {
			s.settle(w, r.patterns)
			continue
		}
		if len(w.stack) == 0 {
			return
		}
		if len(w.stack) <= s.limits.stack {
			s.extend(w, r, len(w.stack))
			continue
		}
		// Going narrow: one branch at a time, and its smallest child first. Any child that leaves
		// others waiting then has at most half of the rows, so the stack grows by under σ log n.
		below := len(w.stack) - 1
		s.extend(w, r, 1)
		slices.SortFunc(w.stack[below:], func(a, b branch) int { return cmp.Compare(b.to-b.from, a.to-a.from) })
	}
}

// begin gives a worker the first branches of a pattern: one for each seed, or else one at its end.
func (s *Searcher) begin(w *brancher, r *round, pattern int32) {
	rows, allowed := s.source.CSA.Symbols, s.matcher.rules.Mismatches
	if w.chances == nil {
		w.chances = make([]float64, int(allowed)+1, int(allowed)+1+cacheLine/8)
	}
	seeds := s.seeder.choose(r.patterns[pattern], s.limits.seedWeight, w.chances)
	if seeds == nil {
		w.stack = append(w.stack, branch{to: rows, pattern: pattern, left: int32(len(r.patterns[pattern])), most: allowed})
		return
	}
	r.seeds[pattern] = seeds
	for i, part := range seeds {
		w.stack = append(w.stack, branch{to: rows, pattern: pattern, left: part.to, stop: part.from, seed: uint8(i)})
	}
}

// extend replaces a batch of at most that many branches, from the top of the stack, by their children.
func (s *Searcher) extend(w *brancher, r *round, most int) {
	patterns := r.patterns
	stack, batch, rows, symbols := w.stack, w.batch[:0], w.rows[:0], w.symbols[:0]
	for ; most > 0 && len(batch) < batchLen; most-- {
		b := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, c := range s.matcher.next(patterns[b.pattern][b.left-1], b.mismatches < b.most) {
			batch = append(batch, b)
			child := &batch[len(batch)-1]
			child.left, child.mismatches = b.left-1, b.mismatches+c.cost
			rows, symbols = append(rows, b.from, b.to), append(symbols, c.symbol, c.symbol)
		}
		w.steps++
	}
	csa := s.source.CSA
	csa.BWT.RankAll(symbols, rows)
	// Backwards, so that the children of the deepest branches end up on top.
	for i := len(batch) - 1; i >= 0; i-- {
		if rows[2*i] >= rows[2*i+1] {
			continue
		}
		b := batch[i]
		b.from, b.to = rows[2*i], rows[2*i+1]
		csa.File.Require(b.to <= csa.Symbols, "a rank is out of range")
		switch {
		case b.left > b.stop:
			stack = append(stack, b)
		case b.mismatches < b.least: // a seed further left finds it
		case b.left > 0:
			b.turn(r.seeds[b.pattern], s.matcher.rules.Mismatches)
			stack = append(stack, b)
		case r.seeds[b.pattern] == nil:
			w.matches = append(w.matches, b)
		default:
			w.candidates = append(w.candidates, candidate{b.from, b.to, b.pattern})
		}
	}
	w.stack, w.batch, w.rows, w.symbols = stack, batch, rows, symbols
}
