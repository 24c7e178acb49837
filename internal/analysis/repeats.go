package analysis

import (
	"context"
	"errors"
	"slices"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// Repeat is a word that occurs more than once, and loses an occurrence if it is extended
// on either side. With both strands it stands for its reverse complement too.
type Repeat struct {
	Length  uint64
	Rows    index.Rows // its occurrences
	Records uint64     // that hold it
	First   uint64     // the least text position of an occurrence
}

// RepeatOptions chooses among the repeats.
type RepeatOptions struct {
	MinLength, MinCount, MinRecords uint64
	Top                             int   // if not 0, only that many, longest first
	Reserve                         int64 // the bytes that emit holds, mapped files included
}

// repeatWorker is one goroutine's block. Its rows before head and from tail on
// belong to intervals that other blocks share.
type repeatWorker struct {
	intervals
	head, tail int
}

// Repeats passes the maximal repeats to emit in batches, in row order of their ends.
//
// They are the LCP intervals whose rows do not all have one BWT letter. One pass in row order
// finds them with a stack, and counts their records by charging each row that repeats a
// record to the deepest interval that holds both (Hui, 1992), so no pair is ever listed.
func Repeats(ctx context.Context, env Env, x *index.Index, o RepeatOptions, emit func([]Repeat) error) error {
	return repeats(ctx, env, x, o, env.Memory/stackShare/intervalBytes, emit)
}

// repeats keeps at most stackRoom open intervals in memory.
func repeats(ctx context.Context, env Env, x *index.Index, o RepeatOptions, stackRoom int64, emit func([]Repeat) error) error {
	stretches, err := findStretches(ctx, env, x)
	if err != nil {
		return err
	}
	info := x.Info()
	o.MinLength = max(o.MinLength, 1)
	rules := &repeatRules{RepeatOptions: o, stretches: stretches, gap: index.Marker}
	if info.Alphabet == alphabet.DNA.String() {
		rules.gap = 'N'
	}
	// Intervals nest as deep as the longest repeat, but only do so in a tandem repeat.
	stackRoom = max(min(int64(info.MaxLCP)+1, stackRoom), 2)
	reserve := stretches.bytes() + 8*int64(info.Records)*int64(env.Threads+1) + stackRoom*intervalBytes + 2*repeatBytes*int64(o.Top) + o.Reserve
	var best []Repeat
	pass := func(found []Repeat) error {
		if o.Top == 0 {
			return emit(found)
		}
		best = append(best, found...)
		if len(best) >= 2*o.Top {
			best = longest(best, o.Top)
		}
		return nil
	}
	workers := make([]repeatWorker, env.Threads)
	shared := intervals{repeatRules: rules, stack: stack{room: int(stackRoom), work: &job.Env{FS: vfs.OS{}, Dir: env.Work}}, emit: pass}
	defer shared.stack.close()
	err = x.Scan(ctx, index.Scan{
		Arrays: []index.Array{index.LCP, index.SA, index.BWT}, To: x.Len(), Progress: env.Progress,
		Reserve: reserve, PerEntry: (intervalBytes + 2*repeatBytes) / 4,
		Prepare: func(b *index.Block) error { return workers[b.Worker].prepare(rules, b) },
		Visit: func(b *index.Block) error {
			w := &workers[b.Worker]
			if err := shared.add(b, 0, w.head); err != nil || w.head == len(b.Values[0]) {
				return err
			}
			if err := errors.Join(shared.end(b.Start+uint64(w.head)), pass(w.found)); err != nil {
				return err
			}
			return shared.add(b, w.tail, len(b.Values[0]))
		},
	})
	if err == nil {
		err = shared.end(x.Len())
	}
	if err != nil || o.Top == 0 {
		return err
	}
	return emit(longest(best, o.Top))
}

// prepare cuts each match short at the first N, and finds the repeats that lie within the block.
func (w *repeatWorker) prepare(rules *repeatRules, b *index.Block) error {
	lcp, size := b.Values[0], len(b.Values[0])
	w.head, w.tail = size, size
	for i, length := range lcp {
		if length >= rules.MinLength {
			position := b.Values[1][i]
			s := &rules.list[rules.reaching(position)]
			length = min(length, s.to-position)
			if position < s.from {
				length = 0
			}
		}
		if length < rules.MinLength {
			length, w.head, w.tail = 0, min(w.head, i), i
		}
		lcp[i] = length
	}
	// A block that is dense with repeats is left to the shared stack, which does not hold them.
	w.repeatRules, w.found = rules, w.found[:0]
	w.stack = stack{top: w.stack.top[:0], room: size/4 + 1}
	err := w.add(b, w.head, w.tail)
	if err == nil {
		err = w.end(b.Start + uint64(w.tail))
	}
	if errors.Is(err, errTooDeep) {
		w.head, err = size, nil
	}
	return err
}

func longest(repeats []Repeat, count int) []Repeat {
	slices.SortFunc(repeats, func(a, b Repeat) int {
		return slices.Compare([]uint64{b.Length, b.Rows.Len(), a.First}, []uint64{a.Length, a.Rows.Len(), b.First})
	})
	return repeats[:min(count, len(repeats))]
}
