package diskbwt

import (
	"context"
	"path/filepath"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/front"
)

// MaxRate is the highest SA sample rate.
const MaxRate = csafile.MaxRate

// Samples is the mapped suffix array and inverse suffix array samples of a CSA, for the
// text positions that are multiples of Rate.
//
// The first argument of SA and ISA is nil. They panic on a damaged file, which Table.Verify rules out.
type Samples struct {
	Rate  uint64
	Table *frame.Table
	inner *csafile.Samples
}

// OpenSamples maps the samples of a CSA. The caller closes their Table.
func OpenSamples(path string, csa *CSA) (*Samples, error) {
	s, err := csafile.OpenSamples(path, csa.inner())
	if err != nil {
		return nil, err
	}
	return &Samples{s.Rate, s.Table, s}, nil
}

// SA replaces each row by its text position, in fewer than Rate steps.
func (s *Samples) SA(c *walk.Chaser, rows []uint64) { s.inner.SA(c, rows) }

// ISA replaces each text position by its row, in fewer than Rate steps.
func (s *Samples) ISA(c *walk.Chaser, positions []uint64) { s.inner.ISA(c, positions) }

// OpenSampleLog opens or creates the checkpoint of the samples of a CSA.
//
// Deprecated: Use stages.Sample, which keeps its own.
func OpenSampleLog(ctx context.Context, env Env, csa *CSA, rate uint64, path string) (*worklog.Samples, error) {
	return csafile.OpenSampleLog(ctx, front.Complete(env, filepath.Dir(path)), csa.inner(), rate, path)
}

// WriteSamples walks the text windows that the log lacks, and writes the samples durably to path.
//
// Deprecated: Use stages.Sample.
func WriteSamples(ctx context.Context, env Env, csa *CSA, log *worklog.Samples, path string) error {
	return csafile.WriteSamples(ctx, front.Complete(env, filepath.Dir(path)), csa.inner(), log, path)
}
