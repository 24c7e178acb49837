// Package mums finds multi-MUMs: the maximal repeats that no genome holds twice, on either strand.
//
// Package interval finds them as ranges of rows, and they stay so until they are in order.
// Only then are the copies located (locator.go), so that memory does not grow with the number of genomes.
package mums

import (
	"cmp"
	"context"

	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/analysis/interval"
	"github.com/slcp/slcp/internal/analysis/segment"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
)

// MUM is a multi-MUM.
type MUM struct {
	Number uint64 // from 1, in the order of the output
	Length uint64
	Copies []Copy // in the order of their genomes; the first is on the forward strand
}

// Copy is where a genome holds one.
type Copy struct {
	Genome, Record uint64
	From           uint64 // the leftmost letter on the forward strand of the record, from 0
	Reverse        bool
}

// Options chooses among the multi-MUMs.
type Options struct {
	MinLength, MinGenomes uint64
	Genomes               *genome.Grouping

	// Tests send small data down every path with these.
	Tuning   interval.Tuning
	SortRoom int64 // the most matches in memory
}

// match is a multi-MUM whose copies are yet to be located.
type match struct {
	first, length uint64 // which no other has both of
	rows          arrays.Rows
}

const matchBytes = 32

func compareMatches(a, b match) int {
	if a.first != b.first {
		return cmp.Compare(a.first, b.first)
	}
	return cmp.Compare(a.length, b.length)
}

// sortShare is the part of the budget, as a divisor, for putting the matches in order.
const sortShare = 16

// Find passes on the multi-MUMs in order along the first genome. Those that it lacks follow along the
// second, and so on. Of two that start together, the shorter comes first. The PerValue of out is for each Copy.
func Find(ctx context.Context, env job.Env, source *arrays.Source, o Options, out arrays.Sink[MUM]) error {
	room := cmp.Or(o.SortRoom, min(env.Memory/sortShare/matchBytes, int64(source.CSA.Symbols)))
	held := out.Reserve
	out.Reserve += matchBytes*room + 8*int64(source.Names.Len+o.Genomes.Len())
	rules := interval.Rules{MinLength: o.MinLength, MinGenomes: o.MinGenomes, Genomes: o.Genomes, Unique: true, Reserve: out.Reserve, Tuning: o.Tuning}
	var l *locator
	segments, err := segment.Find(ctx, env, source, held, func(t *segment.Table) (err error) {
		rules.Segments = t
		l, err = newLocator(env, source, t, o.Genomes, out)
		return arrays.Worst(err, interval.Fits(env, source, rules))
	})
	if err != nil {
		return arrays.Widen(err) // for the shares of the sorter and the stack
	}
	rules.Shifts = shiftsToGenomeOrder(segments, o.Genomes)
	sorted, err := extsort.NewPiles(env, int(room), compareMatches)
	if err != nil {
		return err
	}
	defer sorted.Close()
	searching := env
	searching.Progress = func(entries int64) { env.Advance(uint64(entries) / 2) } // locating is the other half
	if err := interval.Find(ctx, searching, source, rules, addingTo(sorted)); err != nil {
		return err
	}
	l.meter = job.Meter(env.Advance).Spread(source.CSA.Symbols/2, sorted.Len())
	if err := l.plan.Start(ctx, sorted.Len()); err != nil {
		return err
	}
	return sorted.Drain(ctx, roundMatches, func(matches []match) error { return l.deliver(ctx, matches) })
}

func addingTo(sorted *extsort.Piles[match]) func([]interval.Repeat) error {
	return func(found []interval.Repeat) error {
		for _, r := range found {
			if err := sorted.Add(match{r.First, r.Length, r.Rows}); err != nil {
				return err
			}
		}
		return nil
	}
}

// shiftsToGenomeOrder returns how far each record would move, if the text had the records of each genome together.
// A move to the left wraps around.
func shiftsToGenomeOrder(segments *segment.Table, genomes *genome.Grouping) []uint64 {
	start := func(record uint64) uint64 { return segments.Starts[record*segments.Strands] }
	next := make([]uint64, genomes.Len()+1) // where the next record of each genome goes
	for record := range segments.Records() {
		next[genomes.Of(record)+1] += start(record+1) - start(record)
	}
	for g := range genomes.Len() {
		next[g+1] += next[g]
	}
	shifts := make([]uint64, segments.Records())
	for record := range segments.Records() {
		g := genomes.Of(record)
		shifts[record] = next[g] - start(record)
		next[g] += start(record+1) - start(record)
	}
	return shifts
}
