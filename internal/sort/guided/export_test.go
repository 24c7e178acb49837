package guided

import (
	"context"
	"math"

	"github.com/slcp/slcp/internal/sys/job"
)

// Insist is Sort for any chunk, whatever its ties cost.
func Insist(ctx context.Context, env job.Env, src Source) (*Sorted, error) {
	s := newSorter(env, src)
	s.bucketLimit = int(s.symbols)
	s.effort.Store(math.MaxInt64)
	return s.sort(ctx)
}
