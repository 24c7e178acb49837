// Package repeats lists the maximal repeats that package interval finds, or the longest of them, and locates them.
package repeats

import (
	"cmp"
	"context"
	"slices"

	"github.com/slcp/slcp/internal/analysis/interval"
	"github.com/slcp/slcp/internal/analysis/segment"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
)

// Find passes the repeats to emit in batches, in row order of their ends. If top is not 0, it passes
// only that many, longest first. It fills in the Segments of the rules.
func Find(ctx context.Context, env job.Env, source *arrays.Source, rules interval.Rules, top int, emit func([]interval.Repeat) error) (err error) {
	rules.Reserve += 2 * interval.RepeatBytes * int64(top)
	rules.Segments, err = segment.Find(ctx, env, source, rules.Reserve, func(t *segment.Table) error {
		rules.Segments = t
		return interval.Fits(env, source, rules)
	})
	if err != nil {
		return arrays.Widen(err) // for the share of the stack
	}
	if top == 0 {
		return interval.Find(ctx, env, source, rules, emit)
	}
	var best []interval.Repeat
	err = interval.Find(ctx, env, source, rules, func(found []interval.Repeat) error {
		best = append(best, found...)
		if len(best) >= 2*top {
			best = Longest(best, top)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return emit(Longest(best, top))
}

// Longest sorts repeats and keeps so many. Among equals the more frequent comes first, and then the earlier.
func Longest(repeats []interval.Repeat, count int) []interval.Repeat {
	slices.SortFunc(repeats, func(a, b interval.Repeat) int {
		return cmp.Or(cmp.Compare(b.Length, a.Length), cmp.Compare(b.Rows.Len(), a.Rows.Len()), cmp.Compare(a.First, b.First))
	})
	return repeats[:min(count, len(repeats))]
}
