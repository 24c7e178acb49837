package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/errgroup"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/spool"
	"github.com/slcp/slcp/internal/sort/chunksort"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
)

// chunk is the sequences [lo, hi), cut from the spool.
type chunk struct {
	text        *chunksort.Chunk
	packed      *frame.Writer // of its text, or nil
	alphabet    alphabet.Alphabet
	lo, hi      uint64
	fingerprint uint64 // of the input up to its end
}

// sortAll is ingestAndSort. That passes over the text of which a parse has checkpoints. If one proves
// to be of no use, the inputs are read again with its text. It returns the intake that did the work.
func (r *run) sortAll(ctx context.Context, in *intake) (*intake, error) {
	for textFrom := uint64(math.MaxUint64); ; {
		r.intake = in
		err := r.ingestAndSort(ctx, in)
		passed, ok := errors.AsType[*spool.PassedError](err)
		if !ok || passed.Sequence >= textFrom {
			return in, err
		}
		textFrom = passed.Sequence
		if in, err = r.newIntake(in.base, in.inputs, textFrom); err != nil {
			return nil, err
		}
	}
}

// ingestAndSort reads the inputs into the spool, and meanwhile sorts the chunks at its front.
// It leaves every sequence in one of the journal's parts.
func (r *run) ingestAndSort(ctx context.Context, in *intake) error {
	done, err := r.sortedEarlier(ctx, in)
	if err != nil {
		return err
	}
	if !done {
		if err := r.checkSources(); err != nil {
			return err
		}
		defer r.openSpool(in).Close()
		group, ctx := errgroup.WithContext(ctx)
		group.Go(func() error { return r.ingest(ctx, in) })
		group.Go(func() error { return r.sortChunks(ctx, in) })
		if err := group.Wait(); err != nil {
			return err
		}
	}
	in.sorting.finish()
	r.warnOfDoubles(r.journal.Read.Doubles)
	r.summary.Ambiguous, r.summary.Gaps = r.journal.Read.Ambiguous, r.journal.Read.Gaps
	return nil
}

// sortChunks empties the spool. The merges that are due run beside a round of sorting if the
// last round left room for them, and otherwise the two take turns at having the memory.
func (r *run) sortChunks(ctx context.Context, in *intake) error {
	in.taken = in.indexed()
	in.sorting.advance(in.taken)
	var spare int64
	for {
		in.reading.takeTurn()
		_, more, err := in.spool.Front(ctx)
		if err != nil || !more {
			return err
		}
		if err := r.config.checkDNA(in.reader.Alphabet()); err != nil {
			return err
		}
		in.merging.expect(in.expected.Load())
		err = r.mergeDue(ctx, spare, in.merging)
		if err == nil {
			spare, err = r.sortRound(ctx, in)
		}
		if err != nil {
			return explain(r.withScan(err, in), r.budget, plan.Budget.Reading, in.growth())
		}
	}
}

// withScan raises a shortage to what merging and scanning will take, so that the budget named does for those too.
func (r *run) withScan(err error, in *intake) error {
	if short, ok := errors.AsType[*job.MemoryError](err); ok {
		parts := journal.Measures(r.journal.CurrentParts())
		short.Need = max(short.Need, plan.FinishNeed(parts, r.mostSymbols(in), r.budget.Geometry))
	}
	return err
}

// mostSymbols errs on the high side, as the symbols expected are far too few while the first buffers are being read.
func (r *run) mostSymbols(in *intake) uint64 {
	const strands = 2
	switch expected := r.expectedSymbols(); {
	case in.done.Load():
		return expected
	case in.size > 0:
		return max(expected, uint64(in.inherited()+strands*in.size))
	}
	return psi.MaxRows
}

// sortRound sorts as many chunks as fit, side by side, and merges in the memory that they leave spare.
func (r *run) sortRound(ctx context.Context, in *intake) (spare int64, err error) {
	in.sorting.takeTurn()
	env := r.env(0, in.sorting.advance) // a chunk brings its own memory
	env.Threads = r.budget.ChunkThreads()
	earlier := r.journal.CurrentParts()
	sorts, ctx := errgroup.WithContext(ctx)
	round := plan.Round{Budget: r.budget}
	for !round.Full() {
		c, err := r.cutChunk(ctx, in, round)
		if err != nil {
			return 0, cmp.Or(sorts.Wait(), err)
		}
		if c == nil {
			break
		}
		round = round.With(c.text.Memory())
		r.summary.Chunks++
		sorts.Go(func() error { return r.sortChunk(ctx, env, c) })
	}
	if len(earlier) > 1 {
		sorts.Go(func() error { return r.mergeBeside(ctx, round.Spare(), in.merging) })
	}
	return round.Spare(), sorts.Wait()
}

// sortChunk makes a checkpoint of a chunk's CSA.
func (r *run) sortChunk(ctx context.Context, env job.Env, c *chunk) error {
	if c.packed != nil {
		defer c.packed.Abort()
	}
	path := r.journal.Checkpoint(c.lo, c.hi)
	if err := stages.Sort(ctx, env, c.text, c.alphabet, r.budget.Geometry, path); err != nil {
		return err
	}
	if err := c.commitText(path); err != nil {
		return err
	}
	return r.journal.CommitPart(c.lo, c.hi, journal.Pin{Sequences: c.hi, Fingerprint: c.fingerprint})
}

// cutChunk takes the next chunk from the spool. It returns nil if the round can have no more.
func (r *run) cutChunk(ctx context.Context, in *intake, round plan.Round) (*chunk, error) {
	first, more, err := in.spool.Front(ctx)
	if err != nil || !more {
		return nil, err
	}
	a, g := in.reader.Alphabet(), r.budget.Geometry
	o := chunksort.Options{
		Sigma: a.Size(), Memory: round.Room(), Share: r.budget.ChunkShare(), MaxSymbols: r.config.ChunkSize,
		Threads: r.budget.ChunkThreads(), WindowShift: g.WindowShift, AnchorShift: g.AnchorShift, Progress: in.sorting.advance,
		Expected: in.untaken, Lender: in.spool, Checkpoints: r.sortCheckpoints(in, first.Number),
	}
	if r.rig.Induced {
		o.Method = chunksort.Induced
	}
	var sequences chunksort.Sequences = in.spool
	if round.Chunks == 0 {
		sequences = &awaited{Spool: in.spool, intake: in}
	}
	text, err := chunksort.Cut(ctx, sequences, o)
	if short, ok := errors.AsType[*job.MemoryError](err); ok {
		if round.Chunks > 0 {
			return nil, nil // the next round has all the memory
		}
		return nil, r.shortOfSort(in, short.Need)
	}
	if err != nil {
		return nil, err
	}
	count := len(text.Lengths())
	c := &chunk{text: text, alphabet: a, lo: first.Number, hi: first.Number + uint64(count)}
	if err := r.packText(ctx, c, in.spool); err != nil {
		text.Close()
		return nil, err
	}
	c.fingerprint = in.spool.Drop(count).Print
	for _, length := range text.Lengths() {
		in.taken += length + 1
	}
	return c, nil
}

// awaited is the spool while nothing is being sorted, so that waiting for it is the turn of reading.
type awaited struct {
	*spool.Spool
	intake *intake
	queued int // the sequences before this one need no wait
}

func (a *awaited) Length(ctx context.Context, i int) (int64, bool, error) {
	if i >= a.queued {
		a.queued = a.Queued()
	}
	if i >= a.queued && !a.intake.done.Load() {
		a.intake.reading.takeTurn()
		defer a.intake.sorting.takeTurn()
	}
	return a.Spool.Length(ctx, i)
}

// shortOfSort blames the longest sequence seen.
func (r *run) shortOfSort(in *intake, need int64) error {
	longest := in.spool.Longest()
	record := longest.Number
	if r.config.BothStrands {
		record /= 2
	}
	return &job.MemoryError{
		What: fmt.Sprintf("sorting record %d, of %s symbols,", record+1, humanize.Comma(longest.Length)),
		Need: r.budget.SortNeed(need, longest.Length, in.expected.Load(), in.reader.Alphabet().Size()),
	}
}
