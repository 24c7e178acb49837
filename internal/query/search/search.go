package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	patternsPerTask = 512
	// keptBytes is what a kept match costs: as a branch, in a list that grows by copying, and as a Range.
	keptBytes = 2*32 + 24
	// keptShare is the part of the spare memory, as a divisor, that kept matches may take.
	keptShare = 4
	minKept   = 1 << 12
)

// Searcher finds patterns. None may be empty.
type Searcher struct {
	source  *arrays.Source
	env     job.Env
	matcher *matcher // nil for exact search
	seeder  *seeder  // likewise
	limits  limits
}

// NewSearcher returns a Searcher.
func NewSearcher(source *arrays.Source, env job.Env, rules Rules) (s *Searcher, err error) {
	s = &Searcher{source: source, env: env, limits: standardLimits}
	if rules == (Rules{}) {
		return s, nil
	}
	if s.matcher, err = newMatcher(source, rules); err != nil {
		return nil, err
	}
	s.seeder = newSeeder(source.CSA, s.matcher)
	return s, nil
}

// find returns the rows of each pattern, by exact search.
func (s *Searcher) find(ctx context.Context, patterns [][]byte) ([]Range, error) {
	found := make([]Range, len(patterns))
	err := par.For(ctx, s.env.Threads, (len(patterns)+patternsPerTask-1)/patternsPerTask, func(_, task int) error {
		first := task * patternsPerTask
		part := patterns[first:min(first+patternsPerTask, len(patterns))]
		return s.source.Find(part, func(i int, lo, hi uint64) { found[first+i] = Range{From: lo, To: hi} })
	})
	return found, err
}

// Count returns how often each pattern occurs.
func (s *Searcher) Count(ctx context.Context, patterns [][]byte) ([]uint64, error) {
	return s.inRounds(patterns, func(_ int, some [][]byte) ([]uint64, error) { return s.count(ctx, some) })
}

// inRounds joins the counts of some patterns at a time, so that nothing else grows with their number.
func (s *Searcher) inRounds(patterns [][]byte, count func(first int, some [][]byte) ([]uint64, error)) ([]uint64, error) {
	counts := make([]uint64, 0, len(patterns))
	together := s.limits.patterns
	if s.matcher != nil {
		together = min(together, s.limits.seeds/(int(s.matcher.rules.Mismatches)+1))
	}
	for some := range slices.Chunk(patterns, together) {
		further, err := count(len(counts), some)
		if err != nil {
			return nil, err
		}
		counts = append(counts, further...)
	}
	return counts, nil
}

func (s *Searcher) count(ctx context.Context, patterns [][]byte) ([]uint64, error) {
	counts := make([]uint64, len(patterns))
	if s.matcher == nil {
		found, err := s.find(ctx, patterns)
		for i, r := range found {
			counts[i] = r.len()
		}
		return counts, err
	}
	err := s.explore(ctx, patterns, func(matches []branch) {
		for _, m := range matches {
			counts[m.pattern] += m.rows().len()
		}
	})
	return counts, err
}

// Locate passes the hits of each pattern to the Locator's output, under its number, and returns
// how often each occurs. If maxHits is not 0, a pattern gets no more: those with the
// fewest mismatches, and among them the first in row order.
func (s *Searcher) Locate(ctx context.Context, l *Locator, patterns [][]byte, maxHits uint64) ([]uint64, error) {
	return s.inRounds(patterns, func(first int, some [][]byte) ([]uint64, error) {
		return s.locate(ctx, l, some, first, cmp.Or(maxHits, math.MaxUint64))
	})
}

// locate is Locate for patterns that are numbered from first.
func (s *Searcher) locate(ctx context.Context, l *Locator, patterns [][]byte, first int, maxHits uint64) ([]uint64, error) {
	targets := make([]Target, len(patterns))
	for i, pattern := range patterns {
		targets[i] = Target{Number: first + i, Length: uint64(len(pattern))}
	}
	if s.matcher != nil {
		plan, err := l.plan(0)
		room := minKept
		if err == nil {
			room = max(room, int(plan.Spare/keptShare/keptBytes))
		}
		return s.locateBranching(ctx, l, patterns, targets, maxHits, min(room, s.limits.kept))
	}
	found, err := s.find(ctx, patterns)
	if err != nil {
		return nil, err
	}
	counts := make([]uint64, len(patterns))
	for i, r := range found {
		counts[i] = r.len()
		found[i].To = r.From + min(r.len(), maxHits)
		targets[i].Ranges = found[i : i+1]
	}
	return counts, l.Locate(ctx, targets)
}

// locateBranching keeps at most room matches at a time. If the patterns have more,
// it searches for them again in groups that fit.
func (s *Searcher) locateBranching(ctx context.Context, l *Locator, patterns [][]byte, targets []Target, maxHits uint64, room int) ([]uint64, error) {
	c := newCollector(len(patterns), maxHits, room)
	if err := s.explore(ctx, patterns, c.add); err != nil {
		return nil, err
	}
	if !c.overflowed {
		held := keptBytes * int64(len(c.kept))
		l.reserve += held
		defer func() { l.reserve -= held }()
		c.fill(targets)
		return c.counts, l.Locate(ctx, targets)
	}
	for from, to := 0, 0; from < len(patterns); from = to {
		for size := uint64(0); to < len(patterns) && size+c.needs(to) <= c.sure(); to++ {
			size += c.needs(to)
		}
		var err error
		switch {
		case to > from:
			_, err = s.locateBranching(ctx, l, patterns[from:to], targets[from:to], maxHits, room)
		case c.counts[from] <= maxHits:
			to++
			err = s.compareWithText(ctx, l, patterns[from], &targets[from])
		default:
			to++
			err = s.locateBest(ctx, l, patterns[from:to], targets[from:to], maxHits, 2*int(c.needs(from)))
		}
		if err != nil {
			return nil, err
		}
		clear(targets[from:to]) // their ranges would add up
	}
	return c.counts, nil
}

// locateBest takes the room that choosing among a pattern's hits needs, if the budget has it.
func (s *Searcher) locateBest(ctx context.Context, l *Locator, pattern [][]byte, target []Target, maxHits uint64, room int) error {
	if _, err := l.plan(keptBytes * int64(room)); err != nil {
		return fmt.Errorf("with so high a --max-hits, %w", err)
	}
	_, err := s.locateBranching(ctx, l, pattern, target, maxHits, room)
	return err
}

// compareWithText locates a pattern that matches too many strings to list, by trying it at every position.
func (s *Searcher) compareWithText(ctx context.Context, l *Locator, pattern []byte, target *Target) error {
	reach := len(pattern) - 1 // past the position where a match starts
	held := 2 * 8 * int64(reach) * int64(l.env.Threads)
	l.reserve += held
	defer func() { l.reserve -= held }()
	seams := make([][]uint64, l.env.Threads)
	return l.walk(ctx, target, arrays.Text, func(b *arrays.Block, hits []Hit) ([]Hit, error) {
		try := func(text []uint64, start uint64, count int) {
			for i := range count {
				if mismatches, ok := s.matcher.compare(pattern, text[i:]); ok {
					hits = append(hits, newHit(start+uint64(i), mismatches))
				}
			}
		}
		// The seam is the block's last letters, and as many of the next as a match from them can reach.
		text := b.Values[0]
		inner, end := max(len(text)-reach, 0), b.Start+uint64(len(text))
		seam := seams[b.Worker][:0]
		seam = append(seam, text[inner:]...)
		for position := end; position < min(end+uint64(reach), s.source.CSA.Symbols); position++ {
			seam = append(seam, position)
		}
		seams[b.Worker] = seam
		if err := s.source.Lookup(arrays.Text, seam[len(text)-inner:]); err != nil {
			return nil, err
		}
		try(text, b.Start, inner)
		try(seam, b.Start+uint64(inner), len(text)-inner)
		return hits, nil
	})
}
