package chunksort

import (
	"errors"
	"sync/atomic"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/sort/guided"
	"github.com/slcp/slcp/internal/sys/job"
)

// Guide is the CSA of the sequences just before a chunk, for package guided. It is needed until Cut returns.
type Guide struct {
	CSA *diskbwt.CSA
	// Env is where files go.
	Env job.Env
	// From LeastSymbols on, the chunk will be merged into the guide at once. Beyond
	// MostSymbols that merge might not fit, so the chunk does not grow to it for the guide's sake.
	LeastSymbols, MostSymbols int64
	// List returns the path for the ranks of a chunk of so many sequences.
	List func(sequences int) string
	// Tied is set by Cut if it has lost time on the guide.
	Tied bool
}

// guided takes the sequences that induced sorting would, and more if that pays. It returns
// nil if they have to be induced after all.
func (c *cut) guided() (*Chunk, error) {
	// Whether a sequence is too long for the budget must not depend on what comes before it.
	first, err := c.measure(0)
	if err != nil || c.estimate(first) > c.Memory {
		return nil, err
	}
	e, err := c.longest(func(e extent) bool {
		if c.estimate(e) <= min(c.Share, c.Memory) {
			return true
		}
		size := guided.Size{Symbols: e.symbols, Sequences: e.sequences, Anchors: e.anchors}
		return e.symbols <= c.Guide.MostSymbols && guided.Welcomes(c.Memory, c.Guide.CSA, size)
	})
	if err != nil || e.symbols < c.Guide.LeastSymbols {
		return nil, err
	}
	lengths, err := c.list(int(e.sequences))
	if err != nil {
		return nil, err
	}
	var reported atomic.Int64
	env := c.Guide.Env
	env.Memory, env.Threads, env.Progress = c.Memory, c.Threads, nil
	if c.Progress != nil {
		env.Progress = func(symbols int64) {
			reported.Add(symbols)
			c.Progress(symbols)
		}
	}
	sorted, err := guided.Sort(c.ctx, env, guided.Source{Symbols: c.seqs, Lengths: lengths, Guide: c.Guide.CSA, List: c.Guide.List(len(lengths))})
	switch {
	case errors.Is(err, guided.ErrUnsuited):
		return nil, nil
	case errors.Is(err, guided.ErrTied):
		c.Guide.Tied = true
		if c.Progress != nil {
			c.Progress(-reported.Load())
		}
		return nil, nil
	case err != nil:
		return nil, err
	}
	return &Chunk{opt: c.Options, lengths: lengths, memory: c.Memory, guided: sorted, reported: reported.Load()}, nil
}

// Guided reports whether the chunk has ranks for CommitList.
func (c *Chunk) Guided() bool { return c.guided != nil }

// CommitList leaves the ranks for the merge into the guide, given the ID of the chunk's CSA.
func (c *Chunk) CommitList(csa uint64) error { return c.guided.CommitList(csa) }
