package align

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/prefix"
	"github.com/slcp/slcp/internal/query/search"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// The memory that the files of the index leave is divided in three. A sixteenth is for the table of prefixes.
// A quarter is for slots, in each of which a query is searched and then waits for its turn. The rest is for one
// query at a time that has outgrown its slot.
const (
	prefixShare, slotShare = 16, 4
	// slotsPerThread lets the others go on while one thread has a slow query.
	slotsPerThread = 16
	leastSlotBytes = 2 << 20
	// garbageShare is the part of the Go heap, as a divisor, that waits to be collected.
	garbageShare = 4

	// A batch of queries ends with the one that brings it to batchBytes. queryBytes is for a Query.
	batchBytes, queryBytes = 1 << 20, 64 * growth
	// lettersPerPrefix is how many letters of queries repay one entry of the table.
	lettersPerPrefix = 2
	// readsPerLetter is about how many random reads of the index a letter takes.
	readsPerLetter = 32

	workerBytes = searcherBytes + arrays.CursorMemory
	// LeastBytes is what the least search holds beside the files of the index.
	LeastBytes = batchBytes + growth*Longest + seqio.MaxHeader + 2*workerBytes + slotShare*leastSlotBytes
)

// Aligner is one run of queries against an index, within a budget.
type Aligner struct {
	Limits Limits

	source    *arrays.Source
	directory *search.Directory
	env       job.Env
	rules     Rules
	plan      *arrays.Plan
	spare     int // as it is divided above

	prefixes  prefix.Table
	searchers []*searcher // by worker, and then one for the queries that outgrow their slots
	slots     []slot
	letters   int // searched so far
}

type slot struct {
	result  Result
	cramped bool
}

// New fails unless the budget of the process has room for a search beside the bytes that the caller holds.
// The index must be of DNA, with both strands.
func New(source *arrays.Source, directory *search.Directory, env job.Env, rules Rules, held int64) (a *Aligner, err error) {
	a = &Aligner{Limits: DefaultLimits, source: source, directory: directory, env: env}
	if a.rules, err = rules.settled(); err != nil {
		return nil, err
	}
	needs := arrays.Needs{Resident: arrays.SuffixFiles(source.Index), Fixed: held + LeastBytes}
	if a.plan, err = needs.Fit(source.Index, env); err != nil {
		return nil, err
	}
	a.spare = int(a.plan.Spare) + slotShare*leastSlotBytes
	threads := min(a.plan.Threads, max(a.spare/slotShare/(leastSlotBytes+workerBytes), 1))
	a.spare -= (threads - 1) * workerBytes
	a.searchers = make([]*searcher, threads+1)
	// Larger slots come before more of them.
	a.slots = make([]slot, min(max(a.spare/slotShare/(4*leastSlotBytes), threads), slotsPerThread*threads))
	return a, nil
}

// Run passes on, in order, a result for each query that feed gives its sink. An Aligner runs once.
func (a *Aligner) Run(ctx context.Context, feed func(seqio.Sink) error, visit func(Result) error) (err error) {
	if a.prefixes, err = prefix.New(a.source.CSA.Symbols); err != nil {
		return err
	}
	defer a.prefixes.Free()
	b := &batcher{search: func(queries []Query) error { return a.search(ctx, queries, visit) }}
	if err := feed(b); err != nil {
		return err
	}
	return b.flush()
}

func (a *Aligner) search(ctx context.Context, queries []Query, visit func(Result) error) error {
	threads := len(a.searchers) - 1
	for _, q := range queries {
		a.letters += len(q.Codes)
	}
	if err := a.plan.Start(ctx, uint64(a.letters)*readsPerLetter); err != nil {
		return err
	}
	entries := min(min(a.spare/prefixShare*4/5, prefix.MostBytes)/prefix.EntryBytes, a.letters/lettersPerPrefix) // it grows by copying
	if err := a.prefixes.Grow(ctx, a.source, threads, entries); err != nil {
		return err
	}
	room := lessGarbage(a.spare / slotShare / len(a.slots))
	return par.Relay(ctx, threads, len(a.slots), len(queries), func(worker, at, i int) error {
		result, err := a.searcher(worker).align(ctx, queries[i], a.Limits, room)
		if a.slots[at] = (slot{result, errors.Is(err, errCramped)}); a.slots[at].cramped {
			return nil
		}
		return err
	}, func(at int) (err error) {
		done := a.slots[at]
		a.slots[at] = slot{}
		if done.cramped {
			if done.result, err = a.alignLarge(ctx, done.result.Query); err != nil {
				return err
			}
		}
		a.env.Advance(uint64(len(done.result.Codes)))
		return visit(done.result)
	})
}

func lessGarbage(bytes int) int { return bytes - bytes/garbageShare }

// alignLarge takes a query that has outgrown its slot. If it fails, it names a budget in which any query fits.
func (a *Aligner) alignLarge(ctx context.Context, q Query) (Result, error) {
	room := lessGarbage(a.spare - a.spare/slotShare - a.spare/prefixShare)
	result, err := a.searcher(len(a.searchers)-1).align(ctx, q, a.Limits, room)
	if !errors.Is(err, errCramped) {
		return result, err
	}
	const budgetPerRoom = 3 // for the other shares, those of the caller among them
	more := budgetPerRoom * int64(a.Limits.mostBytes()-room)
	if ladder := a.source.Mapped[store.Ladder]; ladder != nil && a.source.Ladder == nil {
		more += 2 * ladder.Size() // a larger budget would take it up
	}
	return result, &job.MemoryError{What: "aligning " + q.Label(), Need: a.env.Memory + more, Have: a.env.Memory}
}

func (a *Aligner) searcher(worker int) *searcher {
	if a.searchers[worker] == nil {
		a.searchers[worker] = &searcher{source: a.source, bwt: a.source.CSA.BWT, directory: a.directory, prefixes: &a.prefixes, rules: a.rules}
	}
	return a.searchers[worker]
}

// Label names the query in a message.
func (q *Query) Label() string {
	if len(q.Name) == 0 {
		return fmt.Sprintf("query %d", q.Number)
	}
	return fmt.Sprintf("query %.80q", q.Name)
}

// batcher is a seqio.Sink that gathers queries, and has them searched a batch at a time.
type batcher struct {
	search  func([]Query) error
	queries []Query
	bytes   int
	next    Query
}

func (b *batcher) Begin(name []byte) error {
	b.next.Name, b.next.Codes = slices.Clone(name), nil
	return nil
}

func (b *batcher) Symbols(codes []byte) error {
	if len(b.next.Codes)+len(codes) > Longest {
		return fmt.Errorf("%s has more than %d letters: cut it into parts, or compare whole genomes with slcp mems", b.next.Label(), Longest)
	}
	b.next.Codes = append(b.next.Codes, codes...)
	return nil
}

func (b *batcher) End() error {
	b.queries = append(b.queries, b.next)
	b.bytes += queryBytes + cap(b.next.Name) + cap(b.next.Codes)
	b.next.Number++
	if b.bytes < batchBytes {
		return nil
	}
	return b.flush()
}

func (b *batcher) flush() error {
	queries := b.queries
	b.queries, b.bytes = nil, 0
	return b.search(queries)
}
