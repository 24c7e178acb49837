package stages

import (
	"context"
	"path/filepath"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/sys/job"
)

// Ladder writes to path the ladder of the CSA at csaPath, and reports n symbols of progress.
// With it LCP and Sample take time that follows R and not n, which pays from about 32 symbols a run.
func Ladder(ctx context.Context, env job.Env, csaPath, path string) error {
	env = job.Complete(env, filepath.Dir(path))
	return withCSA(csaPath, func(csa *diskbwt.CSA) error {
		return ladder.Build(ctx, env, under(csa), ladder.ShapeFor(csa.Symbols, csa.Runs, csa.Geometry), path)
	})
}

// under returns a CSA as its ladder sees it.
func under(csa *diskbwt.CSA) ladder.CSA {
	return ladder.CSA{File: csa.File, BWT: csa.BWT, Text: csa.Text}
}
