package stages

import (
	"context"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/sys/job"
)

// leastLogged is the size of a CSA whose ladder takes some seconds, and so is worth checkpoints.
const leastLogged = 64 << 20

// Ladder writes to path the ladder of the CSA at csaPath, and reports n symbols of progress.
// With it LCP and Sample take time that follows R and not n, which pays from about 32 symbols a run.
// For a large CSA it keeps checkpoints beside path until it is done, and a later call takes them up.
func Ladder(ctx context.Context, env job.Env, csaPath, path string) error {
	return withCSA(csaPath, func(csa *csafile.CSA) error {
		var logs ladder.Logs
		if csa.File.Size() >= leastLogged || csa.Geometry != job.Standard { // a shrunk geometry takes the paths of a large CSA
			logs = ladder.LogsBeside(path)
		}
		return ladder.Build(ctx, env, under(csa), ladder.ShapeFor(csa.Symbols, csa.Runs, csa.Geometry), path, logs)
	})
}

// under returns a CSA as its ladder sees it.
func under(csa *csafile.CSA) ladder.CSA {
	return ladder.CSA{File: csa.File, BWT: csa.BWT, Text: csa.Text}
}
