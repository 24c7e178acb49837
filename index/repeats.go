package index

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/slcp/slcp/internal/analysis/interval"
	"github.com/slcp/slcp/internal/analysis/repeats"
	"github.com/slcp/slcp/internal/sys/job"
)

// RepeatOptions choose among the repeats. MinLength must be set.
type RepeatOptions struct {
	MinLength  int
	MinCount   int      // the fewest occurrences
	MinRecords int      // the fewest records that hold a repeat
	MinGenomes int      // the fewest genomes that do
	Genomes    *Genomes // for MinGenomes; if nil, the records group by the default rule
	Top        int      // if not 0, only so many of the longest, longest first

	// Progress, if not nil, hears from any goroutine of further work done, about n in all.
	Progress func(symbols int64)
}

// Repeat is a maximal repeat: a string that occurs more than once, and would lose an occurrence if it were extended on
// either side. It holds no N of DNA. With both strands it stands for its reverse complement too.
type Repeat struct {
	Length  uint64
	Rows    Rows   // of its occurrences
	Records uint64 // how many hold it
	First   Place  // of its first occurrence in the text
}

// Repeats yields the maximal repeats, in the order of their last rows unless Top is set.
//
// It reads a few letters at each of the R run heads, and looks up SA and LCP only for the rows that share MinLength
// letters with one. If those are too many, it walks the text and sorts it in O(n) instead, and may spill to Options.Work.
// The index must have an LCP kind.
func (x *Index) Repeats(ctx context.Context, o RepeatOptions) iter.Seq2[Repeat, error] {
	return iterate(func(out Sink[Repeat]) error { return x.ScanRepeats(ctx, o, out) })
}

// repeatBatch is the most repeats in a batch.
const repeatBatch = 1024

// ScanRepeats is Repeats for a Sink. All batches go to worker 0.
func (x *Index) ScanRepeats(ctx context.Context, o RepeatOptions, out Sink[Repeat]) error {
	sink := converting(out.complete(), 0, x.appendRepeats)
	env, rules, err := x.beginRepeats(ctx, o, sink.Reserve+sink.PerWorker+repeatBatch*sink.PerValue)
	if err != nil {
		return err
	}
	return repeats.Find(ctx, env, x.source, rules, o.top(), func(found []interval.Repeat) error {
		for batch := range slices.Chunk(found, repeatBatch) {
			if err := sink.Deliver(0, batch); err != nil {
				return err
			}
		}
		return nil
	})
}

// RepeatHits yields every occurrence of each repeat. The Pattern of a hit is the number of its repeat
// in the order of Repeats. Those of a repeat come in text order, in parts of 2,048 if there are more.
//
// It costs what Repeats does, and a lookup of SA for each row. Nested repeats share theirs.
func (x *Index) RepeatHits(ctx context.Context, o RepeatOptions) iter.Seq2[Hit, error] {
	return iterate(func(out Sink[Hit]) error { return x.ScanRepeatHits(ctx, o, out) })
}

// ScanRepeatHits is RepeatHits for a Sink.
func (x *Index) ScanRepeatHits(ctx context.Context, o RepeatOptions, out Sink[Hit]) error {
	sink := out.complete()
	env, rules, err := x.beginRepeats(ctx, o, sink.Reserve)
	if err != nil {
		return err
	}
	return repeats.Locate(ctx, env, x.source, rules, o.top(), x.hitOutput(sink))
}

// top keeps the bytes of so many repeats from overflowing.
func (o RepeatOptions) top() int { return min(o.Top, 1<<40) }

func (x *Index) beginRepeats(ctx context.Context, o RepeatOptions, held int64) (env job.Env, rules interval.Rules, err error) {
	if env, err = x.begin(o.Progress); err != nil {
		return env, rules, err
	}
	if o.MinLength < 1 || min(o.MinCount, o.MinRecords, o.MinGenomes, o.Top) < 0 {
		return env, rules, errors.New("the least length of a repeat must be 1 or more, and no other option can be negative")
	}
	rules = interval.Rules{
		MinLength: uint64(o.MinLength), MinCount: uint64(o.MinCount), MinRecords: uint64(o.MinRecords), MinGenomes: uint64(o.MinGenomes), Reserve: held,
	}
	if o.MinGenomes > 0 {
		genomes, err := x.genomesOr(ctx, o.Genomes)
		if err != nil {
			return env, rules, err
		}
		rules.Genomes, rules.Reserve = genomes.grouping, held+genomes.Bytes()
	}
	return env, rules, nil
}

func (x *Index) appendRepeats(dst []Repeat, found []interval.Repeat) ([]Repeat, error) {
	for _, r := range found {
		first, err := x.Place(r.First, r.First+r.Length)
		if err != nil {
			return nil, err
		}
		dst = append(dst, Repeat{r.Length, Rows(r.Rows), r.Records, first})
	}
	return dst, nil
}
