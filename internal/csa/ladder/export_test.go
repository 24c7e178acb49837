package ladder

import (
	"context"

	"github.com/slcp/slcp/internal/sys/job"
)

// NewTransient is TryTransient for any shape.
var NewTransient = newTransient

// LeastMemory is what Build needs if the levels are no larger than the CSA without their moves.
func LeastMemory(csa CSA, s Shape) int64 {
	n, size := csa.BWT.Rows(), csa.File.Size()
	return max(s.startMemory(n), s.fixedMemory(n)+size+workerMemory(guessRuns(size)))
}

// NewSpeller is TrySpeller for any shape.
func NewSpeller(ctx context.Context, env job.Env, csa CSA, s Shape) (*Speller, error) {
	t, err := newTransient(ctx, env, csa, s)
	if err != nil {
		return nil, err
	}
	return newSpeller(ctx, t)
}

// SetGlideRounds changes how often a build looks for glides.
func SetGlideRounds(rounds int) (restore func()) {
	old := glideRounds
	glideRounds = rounds
	return func() { glideRounds = old }
}

// FollowTracks is the method of that name.
func (c *Cursor) FollowTracks(row uint64) (next, passed uint64) { return c.followTracks(row) }
