package ladder

import (
	"context"

	"github.com/slcp/slcp/internal/sys/job"
)

// Transient is the levels of a ladder in memory, for one pass over a CSA. It has no positions.
type Transient struct{ b *builder }

// NewTransient builds one. It pays for the CSA's pages out of env.Memory, and fails with a
// *job.MemoryError unless those and all levels fit. The caller defers Close.
func NewTransient(ctx context.Context, env job.Env, csa CSA, s Shape) (*Transient, error) {
	b, err := newBuilder(ctx, env, csa, s)
	if err != nil {
		return nil, err
	}
	for level := 1; level <= b.highest(); level++ {
		if err := b.addLevel(ctx, level, func(int) {}); err != nil {
			b.free()
			return nil, err
		}
	}
	return &Transient{b}, nil
}

// Close releases the memory.
func (t *Transient) Close() { t.b.free() }
