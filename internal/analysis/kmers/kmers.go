// Package kmers counts the distinct k-mers for every k at once.
//
// A position has the first copy of its k-mer, in row order, if k is above its PLCP value and fits its
// segment. That is a range of k, so one pass over PLCP adds to the differences between the counts.
package kmers

import (
	"context"

	"github.com/slcp/slcp/internal/analysis/segment"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
)

// Count returns d, where d[k-1] is the number of distinct k-mers, for k up to maxK.
func Count(ctx context.Context, env job.Env, source *arrays.Source, maxK int) ([]uint64, error) {
	countBytes := 8 * int64(maxK+1)
	request := arrays.Request{Arrays: []arrays.Array{arrays.PLCP}, To: source.CSA.Symbols, PerWorker: countBytes}
	segments, err := segment.Find(ctx, env, source, 0, func(t *segment.Table) error {
		request.Reserve = t.Bytes() + countBytes
		return source.Fits(env, request)
	})
	if err != nil {
		return nil, err
	}
	most, changes := uint64(maxK), make([][]uint64, env.Threads)
	request.Prepare = func(b *arrays.Block) error {
		if changes[b.Worker] == nil {
			changes[b.Worker] = make([]uint64, maxK)
		}
		change := changes[b.Worker]
		for s, part := range segments.Over(b) {
			room := s.To - part.From
			for _, value := range b.Values[0][part.From-b.Start : part.To-b.Start] {
				if value < min(room, most) {
					change[value]++
					if room < most {
						change[room]--
					}
				}
				room--
			}
		}
		return nil
	}
	if err := source.Scan(ctx, env, request); err != nil {
		return nil, err
	}
	distinct, sum := make([]uint64, maxK), uint64(0)
	for k := range distinct {
		for _, change := range changes {
			if change != nil {
				sum += change[k]
			}
		}
		distinct[k] = sum
	}
	return distinct, nil
}
