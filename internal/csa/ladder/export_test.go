package ladder

import (
	"context"

	"github.com/slcp/slcp/internal/sys/job"
)

// NewTransient is TryTransient for any shape.
var NewTransient = newTransient

// NewSpeller is TrySpeller for any shape.
func NewSpeller(ctx context.Context, env job.Env, csa CSA, s Shape) (*Speller, error) {
	t, err := newTransient(ctx, env, csa, s)
	if err != nil {
		return nil, err
	}
	return newSpeller(ctx, t)
}
