package ladder

import (
	"context"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// sampleWindows is how many text windows a task of FillSamples has.
const sampleWindows = 4

// FillSamples finds the rows of the SA samples that a log lacks. It does nothing if they lie
// too close, or if the ladder does not fit env.Memory: a walk is then the way to find them.
func (l *Ladder) FillSamples(ctx context.Context, env job.Env, csa CSA, log *worklog.Samples) (err error) {
	defer l.file.Recover(&err, frame.Enter())
	most := sampleWindows * log.Most()
	each := SurveyorMemory(0) + GridMemory(most) + 16*int64(most)
	books := job.NewLedger(env)
	books.Take(l.file.Size())
	g, windows := log.Geometry, log.Geometry.Windows(l.n)
	if log.Rate < LeastPeriod || firstMissing(log, 0, windows) == windows {
		return nil
	}
	if books.Left() < each {
		env.TellCramped(2*int64(env.Threads)*each - books.Left())
		return nil
	}
	defer l.file.Evict()
	for _, file := range []*frame.File{csa.File, l.file} {
		if err := file.Load(ctx, env.Threads); err != nil {
			return err
		}
	}
	threads := books.Spare().Workers(each)
	surveyors, rows := make([]*Surveyor, threads), make([][]uint64, threads)
	return par.For(ctx, threads, (windows+sampleWindows-1)/sampleWindows, func(worker, task int) error {
		to := min((task+1)*sampleWindows, windows)
		from := firstMissing(log, task*sampleWindows, to)
		if from == to {
			return nil
		}
		if surveyors[worker] == nil {
			surveyors[worker], rows[worker] = &Surveyor{Ladder: l}, make([]uint64, most)
		}
		lo, _ := g.Window(from, l.n)
		_, hi := g.Window(to-1, l.n)
		grid := SampleGrid(log, lo, hi, rows[worker])
		if err := surveyors[worker].Survey(ctx, csa.Text, lo, hi, grid); err != nil {
			return err
		}
		for window := from; window < to; window++ {
			if err := PutSamples(log, window, grid); err != nil {
				return err
			}
		}
		return nil
	})
}

// firstMissing returns the first of the windows [from, to) that a log lacks, or to.
func firstMissing(log *worklog.Samples, from, to int) int {
	for from < to && log.Has(from) {
		from++
	}
	return from
}

// SampleGrid returns the grid of the SA samples in the text [lo, hi), with its rows in room.
func SampleGrid(log *worklog.Samples, lo, hi uint64, room []uint64) Grid {
	first := log.Before(lo)
	return Grid{first * log.Rate, log.Rate, room[:log.Before(hi)-first]}
}

// PutSamples logs one window of such a grid.
func PutSamples(log *worklog.Samples, window int, g Grid) error {
	first, end := log.Window(window)
	return log.Put(window, g.Rows[first-g.First/g.Period:][:end-first])
}
