package stages

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/merge"
	"github.com/slcp/slcp/internal/sys/job"
)

// Sample is the building of the SA samples of the CSA at a path.
type Sample struct {
	CSA  string
	Rate uint64
	Log  string // the path of its checkpoint
	// Ladder, if not empty, is the path of the CSA's ladder, which is used if it fits the memory.
	Ladder string
}

// Build walks what the log lacks, and writes the samples to path.
func (s Sample) Build(ctx context.Context, env job.Env, path string) error {
	return s.withLog(ctx, env, func(env job.Env, csa *csafile.CSA, log *worklog.Samples) error {
		if s.Ladder != "" {
			if err := s.survey(ctx, env, csa, log); err != nil {
				return err
			}
		}
		return csafile.WriteSamples(ctx, env, csa, log, path)
	})
}

func (s Sample) survey(ctx context.Context, env job.Env, csa *csafile.CSA, log *worklog.Samples) error {
	l, err := ladder.Open(s.Ladder, under(csa))
	if err != nil {
		return err
	}
	return errors.Join(l.FillSamples(ctx, env, under(csa), log), l.Close())
}

// Carry puts in the log the samples of an index of the first sequences, if they have the same rate.
func (s Sample) Carry(ctx context.Context, env job.Env, oldCSA, oldSamples string) error {
	return withCSA(oldCSA, func(first *csafile.CSA) error {
		old, err := csafile.OpenSamples(oldSamples, first)
		if err != nil {
			return err
		}
		first.File.Evict()
		if old.Rate == s.Rate {
			err = s.withLog(ctx, env, func(env job.Env, csa *csafile.CSA, log *worklog.Samples) error {
				return merge.CarrySamples(ctx, env, csa, old, first.Symbols, log)
			})
		}
		return errors.Join(err, old.Table.Close())
	})
}

func (s Sample) withLog(ctx context.Context, env job.Env, use func(job.Env, *csafile.CSA, *worklog.Samples) error) error {
	return withScan(env, s.CSA, func(env job.Env, csa *csafile.CSA) error {
		log, err := csafile.OpenSampleLog(ctx, env, csa, s.Rate, s.Log)
		if err != nil {
			return err
		}
		return errors.Join(use(env, csa, log), log.Close())
	})
}
