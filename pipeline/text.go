package pipeline

import (
	"context"
	"errors"
	"io"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/input/alphabet"
)

// packText starts a packed copy of a chunk that is still in the spool, for its merge to read. The first
// chunk is seldom ranked, and the text of a parsed one would be far larger than its CSA.
func (r *run) packText(ctx context.Context, c *chunk, codes io.ReaderAt) (err error) {
	if c.lo == 0 || c.alphabet != alphabet.DNA || !c.text.Induced() {
		return nil
	}
	var count int64
	for _, length := range c.text.Lengths() {
		count += length
	}
	env := r.env(0, nil)
	env.Threads = r.budget.ChunkThreads()
	c.packed, err = rank.PackText(ctx, env, r.journal.Checkpoint(c.lo, c.hi), codes, count)
	return err
}

// commitText makes the packed copy durable, if there is one, once the CSA of the chunk is at a path.
func (c *chunk) commitText(path string) error {
	if c.packed == nil {
		return nil
	}
	csa, err := csafile.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(c.packed.Commit(csa.File.ID), csa.Close())
}
