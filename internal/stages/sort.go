package stages

import (
	"context"
	"sync/atomic"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sort/chunksort"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/weight"
)

// Sort writes the CSA of a chunk to path, and closes the chunk.
func Sort(ctx context.Context, env job.Env, chunk *chunksort.Chunk, a alphabet.Alphabet, g job.Geometry, path string) error {
	defer chunk.Close()
	out, err := csafile.NewWriter(env, a, g)
	if err != nil {
		return err
	}
	defer out.Close()
	var withheld atomic.Uint64
	anchors, err := chunk.SortInto(ctx, out.BWT, func(symbols int64) {
		forWriting := weight.WritingCSA.Of(uint64(symbols))
		withheld.Add(forWriting)
		env.Advance(uint64(symbols) - forWriting)
	})
	if err != nil {
		return err
	}
	psi.ReportFlush(out.BWT, env.Advance, withheld.Load())
	return out.Commit(ctx, path, chunk.Lengths(), anchors)
}
