package smem

import (
	"cmp"
	"context"
	"fmt"
	"math/bits"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/prefix"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// DefaultMinLength is that of ropebwt3.
const DefaultMinLength = 19

// Rules say which SMEMs are wanted. Zero stands for DefaultMinLength, and for one occurrence.
type Rules struct{ MinLength, MinCount int }

// Part is the next matches of a batch, in the order of the queries and then of their starts.
type Part struct {
	Batch   *Batch
	Matches []Match
	// The queries [From, To) of the batch end in this part. Query To may have its first matches here.
	From, To int
}

// Output takes the parts, each of which is valid until Visit returns.
type Output struct {
	// Prepare, if not nil, is called on several goroutines at once. A worker is below Finder.Threads.
	Prepare func(worker int, part Part) error
	// Visit follows it on the same worker, for one part at a time and in order.
	Visit func(worker int, part Part) error
}

// Finder is one search of an index, within a budget.
type Finder struct {
	source    *arrays.Source
	env       job.Env
	minLength int
	minCount  uint64

	plan     *arrays.Plan
	sizes    sizes
	workers  []*worker
	prefixes prefixes
	letters  int // searched so far
	sections []section
}

// sizes is how a Finder divides its work and its memory.
type sizes struct {
	threads       int
	blockShift    uint
	sectionBlocks int // the most in a section; a query of no more is not cut
	taskLetters   int // the most that a worker searches at once
	outputBytes   int
	batchBytes    int // a batch ends with the query that makes it this large
	longest       int // query
	prefixEntries int
}

const (
	// A block repays the lookups of a jump if it has this many letters for each step of one.
	lettersPerLookupStep = 32
	leastBlockShift      = 12
	mostBlockShift       = 14
	// sectionLetters is the longest section, and so the least that a worker must have room for.
	sectionLetters = 64 << 10

	// matchBytes is what a worker holds for each letter, if an SMEM starts at every one.
	matchBytes = 128
	// A task of short queries ends at usualTaskLetters. One of longer sections needs more to fill the lanes.
	usualTaskLetters, mostTaskLetters = 256 << 10, 2 << 20
	leastOutputBytes, mostOutputBytes = 1 << 20, 64 << 20
	leastBatchBytes, batchPerThread   = 256 << 10, 4 << 20
	// batchCopies covers two batches of up to twice the size, and their growing.
	batchCopies = 8

	leastWorker = sectionLetters*matchBytes + leastOutputBytes + arrays.CursorMemory
	// LeastBytes is what the least search holds beside the files of the index.
	LeastBytes = leastWorker + batchCopies*leastBatchBytes
)

// NewFinder fails unless the index has both strands, and the budget of the process has room
// for a search beside the bytes that the caller holds.
func NewFinder(source *arrays.Source, env job.Env, rules Rules, held int64) (*Finder, error) {
	if letters := source.CSA.Alphabet; letters != alphabet.DNA {
		return nil, fmt.Errorf("%s has the %s alphabet, but finding MEMs needs an index of DNA, built with --both-strands", source.Dir(), letters)
	}
	if !source.BothStrands {
		return nil, fmt.Errorf("%s holds one strand, but finding MEMs needs both; build it with --both-strands", source.Dir())
	}
	f := &Finder{
		source: source, env: env,
		minLength: min(cmp.Or(rules.MinLength, DefaultMinLength), psi.MaxRows), minCount: uint64(max(rules.MinCount, 1)),
	}
	return f, f.fit(held)
}

// fit gives the workers a quarter of what the least search leaves, the batches an eighth, and the
// prefixes a sixteenth. So more than half is left for a long query, which is there twice while it grows.
func (f *Finder) fit(held int64) (err error) {
	f.sizes.blockShift = uint(min(max(bits.Len64(lettersPerLookupStep*arrays.SuffixSteps(f.source.Index)), leastBlockShift), mostBlockShift))
	f.sizes.sectionBlocks = sectionLetters >> f.sizes.blockShift
	needs := arrays.Needs{Resident: arrays.SuffixFiles(f.source.Index), Fixed: held + LeastBytes}
	if f.plan, err = needs.Fit(f.source.Index, f.env); err != nil {
		return err
	}
	spare := int(f.plan.Spare)
	f.sizes.threads = min(f.plan.Threads, 1+spare/4/leastWorker)
	further := (spare/4+leastWorker)/f.sizes.threads - leastWorker
	f.sizes.taskLetters = min(sectionLetters+further/2/matchBytes, mostTaskLetters)
	f.sizes.outputBytes = min(leastOutputBytes+further/2, mostOutputBytes)
	f.sizes.batchBytes = min(leastBatchBytes+spare/8/batchCopies, f.sizes.threads*batchPerThread)
	f.sizes.prefixEntries = min(spare/16, prefix.MostBytes) / prefix.EntryBytes
	f.sizes.longest = leastBatchBytes + spare/sparePerLetter
	f.workers = make([]*worker, f.sizes.threads)
	return nil
}

// sparePerLetter is the spare memory that it takes to leave room for one more letter of a long query.
const sparePerLetter = 4

// tooLong returns the error for a query of more than the longest.
func (f *Finder) tooLong(what string, length int) error {
	more := int64(length-f.sizes.longest) * sparePerLetter
	if ladder := f.source.Mapped[store.Ladder]; ladder != nil && f.source.Ladder == nil {
		more += ladder.Size() // a larger budget would take it up
	}
	more += more / 4 // the reserve grows with the budget, as the caller's shares may
	return &job.MemoryError{What: fmt.Sprintf("%s, of %d letters,", what, length), Need: f.env.Memory + more, Have: f.env.Memory}
}

// Threads returns the number of workers.
func (f *Finder) Threads() int { return f.sizes.threads }

// OutputBytes returns what the Output may hold for each worker.
func (f *Finder) OutputBytes() int { return f.sizes.outputBytes }

func (f *Finder) worker(i int) *worker {
	if f.workers[i] == nil {
		f.workers[i] = &worker{walker: walker{finder: f}}
	}
	return f.workers[i]
}

// search passes on the matches of a batch.
func (f *Finder) search(ctx context.Context, b *Batch, out Output) error {
	f.letters += len(b.codes)
	if err := f.plan.Start(ctx, uint64(f.letters)); err != nil {
		return err
	}
	if err := f.prefixes.Grow(ctx, f.source, f.sizes.threads, min(f.sizes.prefixEntries, f.letters/lettersPerPrefix)); err != nil {
		return err
	}
	if err := f.cut(ctx, b); err != nil {
		return err
	}
	tasks := f.tasks(b)
	part := func(worker, i int) Part { return Part{b, f.workers[worker].matches, tasks[i].from, tasks[i].to} }
	return par.Ordered(ctx, f.sizes.threads, len(tasks), func(worker, i int) error {
		if err := f.worker(worker).search(ctx, b.codes, tasks[i].sections); err != nil || out.Prepare == nil {
			return err
		}
		return out.Prepare(worker, part(worker, i))
	}, func(worker, i int) error {
		f.env.Advance(uint64(tasks[i].letters))
		return out.Visit(worker, part(worker, i))
	})
}

// cut lists the sections of a batch. The first walk of a section is one more than a whole query
// would take, so most start at a block that does not occur, where that walk is short.
func (f *Finder) cut(ctx context.Context, b *Batch) error {
	var trees []*tree
	long := func(length int) bool {
		return length > f.sizes.sectionBlocks<<f.sizes.blockShift && length >= f.minLength
	}
	for query := range b.Len() {
		if length := b.Length(query); long(length) {
			trees = append(trees, newTree(b.bounds[query], length, f.sizes.blockShift))
		}
	}
	if err := f.growTrees(ctx, b.codes, trees); err != nil {
		return err
	}
	f.sections = f.sections[:0]
	for query := range b.Len() {
		s := section{query: query, origin: b.bounds[query], first: b.bounds[query], end: b.bounds[query+1]}
		if long(b.Length(query)) {
			s.tree, trees = trees[0], trees[1:]
			blocks := s.tree.levels[0]
			for block := 1; s.tree.start(block) < s.end; block++ {
				if block%f.sizes.sectionBlocks == 0 || block < len(blocks) && !blocks[block].occurs() {
					s.last = s.tree.start(block)
					f.sections = append(f.sections, s)
					s.first = s.last
				}
			}
		}
		if b.Length(query) >= f.minLength {
			s.last = s.end
			f.sections = append(f.sections, s)
		}
	}
	return nil
}

// task is the sections that a worker searches at once.
type task struct {
	sections []section
	letters  int
	from, to int // as in a Part
}

// tasks divides the sections of a batch. There is always a last task, though it may have none.
func (f *Finder) tasks(b *Batch) (tasks []task) {
	most := min(f.sizes.taskLetters, max(len(b.codes)/(2*f.sizes.threads), f.sizes.sectionBlocks<<f.sizes.blockShift))
	first, letters, query := 0, 0, 0
	for i := range f.sections {
		s := &f.sections[i]
		if letters+s.last-s.first > most || letters >= usualTaskLetters && i-first >= 2*lanes {
			tasks = append(tasks, task{f.sections[first:i], letters, query, s.query})
			first, letters, query = i, 0, s.query
		}
		letters += s.last - s.first
	}
	return append(tasks, task{f.sections[first:], letters, query, b.Len()})
}
