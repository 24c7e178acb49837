package analysis

import (
	"cmp"
	"context"
	"slices"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/search"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// MUM is a multi-MUM: a maximal repeat that no genome holds twice, on either strand.
type MUM struct {
	Number uint64 // from 1, in the order of the output
	Length uint64
	Copies []genome.Copy // in the order of their genomes; the first is on the forward strand
}

// MUMOptions chooses among the multi-MUMs.
type MUMOptions struct {
	MinLength, MinGenomes uint64
	Layout                *genome.Layout

	Reserve int64 // the bytes that the caller holds, mapped files included
	PerCopy int64 // what the output holds on a worker for each copy that it is given

	tuning tuning
}

// MUMOutput takes the multi-MUMs in batches, which are valid until Visit returns.
type MUMOutput struct {
	// Prepare is called on several goroutines at once. worker is below Env.Threads.
	Prepare func(worker int, mums []MUM) error
	// Visit follows it on the same worker, for one batch at a time and in order.
	Visit func(worker int, mums []MUM) error
}

const (
	// mumShare is the part of the budget, as a divisor, for putting the matches in order.
	mumShare = 16
	// A batch ends once it has batchCopies copies, or its matches times all genomes are batchFields.
	batchCopies, batchFields = 4096, 1 << 16
	// copyBytes is what a batch holds for a copy: the row, the Copy and half a MUM, twice for growth.
	copyBytes = 2 * (8 + 32 + 20)
	// roundMatches is how many matches are located between two pauses of the threads.
	roundMatches = 1 << 15
)

// MUMs passes on the multi-MUMs in order along the first genome. Those that it lacks follow along the
// second, and so on. Of two that start together, the shorter comes first.
//
// They are found as Repeats finds its own, but for words that are too frequent (narrow.go), and kept as ranges of rows until they are in order.
// Only then are the copies located, so that memory does not grow with the number of genomes.
func MUMs(ctx context.Context, env Env, x *index.Index, o MUMOptions, out MUMOutput) error {
	room := cmp.Or(o.tuning.mumRoom, min(env.Memory/mumShare/(2*matchBytes), int64(x.Len())))
	sorter := &matchSorter{room: int(max(room, 2)), work: env.scratch()}
	defer sorter.close()
	o.Reserve += 2*matchBytes*room + 8*int64(x.Info().Records)
	rules, err := newRepeatRules(ctx, env, x, RepeatOptions{
		MinLength: o.MinLength, MinGenomes: o.MinGenomes, Genomes: o.Layout.Grouping, Reserve: o.Reserve, tuning: o.tuning,
	})
	if err != nil {
		return err
	}
	rules.unique, rules.shifts = true, shiftsToGenomeOrder(rules.stretches, o.Layout)
	l, err := newMUMLocator(env, x, &o, rules.stretches, out)
	if err != nil {
		return err
	}
	if env.Progress != nil {
		env.Progress = func(entries int64) { l.progress(entries / 2) } // locating is the other half
	}
	if err := findRepeats(ctx, env, x, rules, sorter.add); err != nil {
		return err
	}
	l.total = sorter.count
	if err := l.plan.Start(ctx, l.total); err != nil {
		return err
	}
	return sorter.drain(ctx, roundMatches, func(matches []match) error { return l.deliver(ctx, matches) })
}

// shiftsToGenomeOrder returns how far each record would move, if the text had the records of each genome together.
// A move to the left wraps around.
func shiftsToGenomeOrder(s *stretches, layout *genome.Layout) []uint64 {
	shifts, next := make([]uint64, uint64(len(s.starts)-1)/s.strands), uint64(0)
	for g := range layout.Len() {
		for _, record := range layout.Records(g) {
			start, end := s.starts[record*s.strands], s.starts[(record+1)*s.strands]
			shifts[record] = next - start
			next += end - start
		}
	}
	return shifts
}

// mumLocator turns matches into MUMs.
type mumLocator struct {
	*stretches
	x           *index.Index
	layout      *genome.Layout
	out         MUMOutput
	plan        *arrays.Plan
	progress    func(int64)
	batches     []mumBatch // by worker
	done, total uint64     // matches
}

type mumBatch struct {
	rows   []uint64
	copies []genome.Copy
	mums   []MUM
}

// newMUMLocator fails before the search if the budget will not hold the lookups after it.
func newMUMLocator(env Env, x *index.Index, o *MUMOptions, s *stretches, out MUMOutput) (*mumLocator, error) {
	source, _ := search.Internals(x)
	needs := arrays.Needs{
		Resident: arrays.SuffixFiles(source.Index), Fixed: o.Reserve + s.bytes() + roundMatches*matchBytes,
		Worker: arrays.CursorMemory + 4*batchFields + (copyBytes+o.PerCopy)*int64(batchCopies+o.Layout.Len()),
	}
	plan, err := needs.Fit(source.Index, job.Env{Memory: env.Memory, Threads: env.Threads})
	return &mumLocator{
		stretches: s, x: x, layout: o.Layout, out: out, plan: plan, progress: env.Progress, batches: make([]mumBatch, env.Threads),
	}, err
}

// deliver locates the next matches on all threads.
func (l *mumLocator) deliver(ctx context.Context, matches []match) error {
	starts, copies, fields := []int{0}, uint64(0), uint64(0)
	for i, m := range matches {
		copies, fields = copies+m.rows.Len(), fields+l.layout.Len()
		if copies >= batchCopies || fields >= batchFields || i+1 == len(matches) {
			starts, copies, fields = append(starts, i+1), 0, 0
		}
	}
	first := l.done + 1
	return par.Ordered(ctx, l.plan.Threads, len(starts)-1, func(worker, task int) error {
		b := &l.batches[worker]
		if err := l.fill(b, matches[starts[task]:starts[task+1]], first+uint64(starts[task])); err != nil {
			return err
		}
		return l.out.Prepare(worker, b.mums)
	}, func(worker, _ int) error {
		mums := l.batches[worker].mums
		l.advance(uint64(len(mums)))
		return l.out.Visit(worker, mums)
	})
}

// advance reports further matches as their share of half of n.
func (l *mumLocator) advance(matches uint64) {
	each := float64(l.x.Len()) / 2 / float64(l.total)
	if l.progress != nil {
		l.progress(int64(each*float64(l.done+matches)) - int64(each*float64(l.done)))
	}
	l.done += matches
}

// fill locates matches, of which the first has that number.
func (l *mumLocator) fill(b *mumBatch, matches []match, number uint64) error {
	b.rows = b.rows[:0]
	for _, m := range matches {
		for row := m.rows.From; row < m.rows.To; row++ {
			b.rows = append(b.rows, row)
		}
	}
	if err := l.x.Batch(index.SA, b.rows, b.rows); err != nil {
		return err
	}
	b.copies, b.mums = slices.Grow(b.copies[:0], len(b.rows)), b.mums[:0]
	for i, m := range matches {
		from := len(b.copies)
		positions := b.rows[from:][:m.rows.Len()]
		slices.Sort(positions) // which is quicker, and mostly leaves nothing for the sort of the copies to do
		for _, position := range positions {
			b.copies = append(b.copies, l.copyAt(position, m.length))
		}
		copies := b.copies[from:]
		slices.SortFunc(copies, func(a, b genome.Copy) int { return cmp.Compare(a.Genome, b.Genome) })
		b.mums = append(b.mums, MUM{Number: number + uint64(i), Length: m.length, Copies: copies})
	}
	return nil
}

func (l *mumLocator) copyAt(position, length uint64) genome.Copy {
	sequence := l.list[l.reaching(position)].sequence
	c := genome.Copy{Record: sequence / l.strands, From: position - l.starts[sequence], Reverse: sequence%l.strands == 1}
	if c.Reverse {
		c.From = l.starts[sequence+1] - 1 - position - length
	}
	c.Genome = l.layout.Of(c.Record)
	return c
}
