// Package verify checks a finished index: every checksum, and that its structures agree.
//
// It makes one pass in text order and one in row order. What the row-ordered tables should
// hold is summed into a fingerprint in the first, and what they do hold in the second, so
// nothing is sorted and only the CSA is resident.
//
// A quick check walks the end of each text window, and takes the PLCP values from a plcp
// kind. If the index has a ladder and a residue, it also repeats the proof of the CSA.
// A deep one walks all n positions, checks the text against the digest taken when it was read,
// and finds each minimal PLCP value anew by comparing its two suffixes, in twice
// as many steps as those values sum to.
package verify

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"path/filepath"

	"github.com/slcp/slcp/internal/codec/digest"
	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/proof"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// checker is one call of Index.
type checker struct {
	index   *store.Index
	env     job.Env
	deep    bool
	plan    *arrays.Plan
	readers map[store.Kind]arrays.LCPReader
	exact   store.Kind // a plcp kind that holds every value, if there is one
	texts   []textSummary
	rows    []rowSummary
}

// Index checks an index within env.Memory, the budget of the whole process.
// It reports n symbols of progress. The error for damage is a *frame.Error.
func Index(ctx context.Context, env job.Env, x *store.Index, deep bool) error {
	err := check(ctx, env, x, deep)
	// Every sound index decodes, so here a panic is the verdict that other readers leave open.
	var stopped *frame.InternalError
	if errors.As(err, &stopped) {
		damage := &frame.Error{Path: x.Dir(), Reason: "its checksums hold but it cannot be decoded, so it was forged or miswritten"}
		return fmt.Errorf("%w. The check stopped at %w", damage, stopped.Panic)
	}
	return err
}

func check(ctx context.Context, env job.Env, x *store.Index, deep bool) (err error) {
	windows := x.CSA.Geometry.Windows(x.CSA.Symbols)
	c := &checker{
		index: x, env: env, deep: deep, readers: map[store.Kind]arrays.LCPReader{},
		texts: make([]textSummary, windows), rows: make([]rowSummary, windows),
	}
	needs := arrays.Needs{Fixed: int64(windows) * summaryBytes, Worker: c.workerMemory()}
	needs.Walk(x)
	needs.Fixed += names.Allowance(x.Names.Table.Size(), 0) // records drops their pages as it goes
	for kind, table := range x.LCPs {
		c.readers[kind] = arrays.FirstLCPReader(x, kind)
		needs.Stream(table.Table)
	}
	for _, kind := range []store.Kind{store.PLCPPlain, store.PLCP} {
		if c.readers[kind] != nil {
			c.exact = kind
		}
	}
	if c.plan, err = needs.Fit(x, env); err != nil {
		return err
	}
	if err := c.plan.Start(ctx, x.CSA.Symbols); err != nil {
		return err
	}
	for _, kind := range store.Kinds {
		if file := x.Mapped[kind]; file != nil {
			if err := file.Verify(ctx, c.plan.Threads, kind != store.CSA); err != nil {
				return err
			}
		}
	}
	if err := x.Guard(c.records); err != nil {
		return err
	}
	if err := proof.CheckForm(ctx, c.plan.Threads, x.CSA); err != nil {
		return err
	}
	if err := c.ladder(ctx); err != nil {
		return err
	}
	workers := make([]worker, c.plan.Threads)
	defer func() {
		for i := range workers {
			workers[i].close()
		}
	}()
	for _, pass := range []func(*worker, context.Context, int){(*worker).rowWindow, (*worker).textWindow} {
		err := par.For(ctx, len(workers), windows, func(i, window int) error {
			if err := workers[i].open(c); err != nil {
				return err
			}
			defer c.plan.Release()
			if err := x.Guard(func() { pass(&workers[i], ctx, window) }); err != nil {
				return err
			}
			return ctx.Err()
		})
		if err != nil {
			return err
		}
	}
	return x.Guard(c.totals)
}

// ladder builds the ladder again, if the index has one, and compares the two. It then serves the proof.
func (c *checker) ladder(ctx context.Context) error {
	if c.index.Ladder == nil {
		return nil
	}
	c.plan.Release()
	env := arrays.ForWork(c.env)
	env.Progress = nil
	defer c.index.Ladder.File().Evict()
	err := c.index.Ladder.Verify(ctx, env, c.index.UnderLadder())
	if short, ok := errors.AsType[*job.MemoryError](err); ok {
		return arrays.Hold(c.env.Memory, short.Need)
	}
	if err != nil || c.deep || !c.index.Digest.HasResidue() {
		return err
	}
	return c.prove(ctx, env)
}

// prove repeats the proof, by the ladder if that fits.
func (c *checker) prove(ctx context.Context, env job.Env) error {
	csa, want := c.index.CSA, c.index.Digest.Residue
	err := proof.ByLadder(ctx, env, csa, c.index.Ladder, want)
	if _, short := errors.AsType[*job.MemoryError](err); !short {
		return err
	}
	c.index.Ladder.File().Evict()
	books := job.NewLedger(env)
	books.Take(csa.File.Size())
	return proof.ByWalk(ctx, books.Spare(), csa, nil, want)
}

// records reads the name and the length of every record.
func (c *checker) records() {
	var count uint64
	var nameBytes int
	for sequence := range c.index.CSA.Sequences {
		length := c.index.CSA.Text.Length(sequence)
		count += anchor.Count(int64(length), c.index.CSA.Geometry.AnchorShift)
		if sequence%c.index.Strands() == 1 {
			c.index.CSA.File.Require(length == c.index.CSA.Text.Length(sequence-1), "the strands of a record differ in length")
			continue
		}
		nameBytes += len(c.index.Names.Name(sequence/c.index.Strands())) + 8
		if nameBytes > 1<<20 {
			c.plan.Release()
			nameBytes = 0
		}
	}
	c.index.CSA.File.Require(count == c.index.CSA.Text.Len(), "its anchors do not match its sequences")
	c.agree(count == c.index.Digest.Pieces, "", store.CSA, "the length of the text")
}

// agree fails unless ok. It lays the fault on the first of two files; "" is the manifest.
func (c *checker) agree(ok bool, suspect, other store.Kind, what string) {
	if !ok {
		panic(&frame.Error{Path: c.path(suspect), Reason: fmt.Sprintf("it disagrees with %s about %s", c.path(other), what)})
	}
}

func (c *checker) path(kind store.Kind) string {
	if kind == "" {
		return filepath.Join(c.index.Dir(), store.ManifestName)
	}
	return c.index.Mapped[kind].Path
}

// truth returns the file that the PLCP values come from, and whether they are known at all.
func (c *checker) truth() (store.Kind, bool) {
	if c.deep {
		return store.CSA, len(c.readers) > 0
	}
	return c.exact, c.exact != ""
}

// totals joins the summaries of the windows.
func (c *checker) totals() {
	var (
		text  digest.Digest
		stats store.LCPStats
		runs  uint64
		left  fingerprints
	)
	truth, known := c.truth()
	for window, t := range c.texts {
		next := uint64(0)
		if window+1 < len(c.texts) {
			next = c.texts[window+1].first
		}
		if t.last < next+1 {
			t.stats.StrictlyMinimalCount++
			t.stats.StrictlyMinimalSum += t.last
		}
		if c.deep && known && !t.lastMinimal {
			c.agree(t.last == next+1, t.lastFrom, truth, "the last value of a window")
		}
		text, runs = text.Then(t.digest), runs+c.rows[window].runs
		stats.MinimalSum += t.stats.MinimalSum
		stats.StrictlyMinimalCount += t.stats.StrictlyMinimalCount
		stats.StrictlyMinimalSum += t.stats.StrictlyMinimalSum
		stats.Max = max(stats.Max, t.stats.Max)
		left.samples += t.sums.samples - c.rows[window].sums.samples
		left.sampled += t.sums.sampled - c.rows[window].sums.sampled
		left.dac += t.sums.dac - c.rows[window].sums.dac
	}
	c.index.CSA.File.Require(runs == c.index.CSA.Runs, "it does not have as many runs as it says")
	c.index.Samples.Table.Require(left.samples == 0, "its samples and inverse samples disagree")
	c.agree(!c.deep || c.index.Digest.Admits(text), store.CSA, "", "the text, whose digest was taken when it was read")
	if !known {
		return
	}
	c.agree(left.sampled == 0, store.Sampled, truth, "the LCP values")
	c.agree(left.dac == 0, store.DAC, truth, "the LCP values")
	if !c.deep {
		stats.MinimalSum = c.index.LCP.MinimalSum
	}
	c.agree(stats == *c.index.LCP, "", truth, "the LCP statistics")
}

// fingerprints has one for each row-ordered table: the sum of a hash of each row and its value.
type fingerprints struct{ samples, sampled, dac uint64 }

// summaryBytes bounds the two summaries of a window.
const summaryBytes = 160

// hash mixes a row and its value by two folded multiplications.
func hash(row, value uint64) uint64 {
	hi, lo := bits.Mul64(row^0x9e3779b97f4a7c15, value^0xd1b54a32d192ed03)
	hi, lo = bits.Mul64(hi^lo, 0x8cb92ba72f3d8dd7)
	return hi ^ lo
}
