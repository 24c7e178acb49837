package lcpbuild

import (
	"context"
	"errors"
	"slices"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/csa/lines"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/weight"
)

// minTasks keeps what a crash loses, and the wait for the last task, a small part of a scan.
const minTasks = 32

// method is one of the ways to scan, ready to run. All make records of the same values.
type method struct {
	threads int
	span    int // the most windows in a task
	// prepaidShare is the part of each window's progress that was reported while the method was made.
	prepaidShare weight.Share
	newWorker    func() (worker, error) // which is to be closed even after an error
	close        func()
	roomier      *method // if not nil, does the tasks that end in ladder.ErrFull; closing either closes both
}

// worker is one goroutine's part of a scan.
type worker interface {
	// walk finds the minimal values of the windows [lo, hi). The next two take those in order.
	walk(ctx context.Context, lo, hi int) error
	putSamples(window int) error
	// record encodes a window. It is valid until the next call.
	record(window int) worklog.Record
	close()
}

// task is the text windows [lo, hi).
type task struct{ lo, hi int }

// scanning is one call's work on a log.
type scanning struct {
	layout
	env     job.Env
	csa     *csafile.CSA
	options Options
	log     *worklog.Log
	table   *lines.Table // or nil
}

// scan logs the text windows [lo, hi) that the log lacks.
func (s *scanning) scan(ctx context.Context, lo, hi int) (err error) {
	var missing []int
	for window := lo; window < hi; window++ {
		if s.log.Has(window) {
			from, to := s.window(window)
			s.env.Advance(to - from)
		} else {
			missing = append(missing, window)
		}
	}
	if len(missing) == 0 {
		return nil
	}
	m, err := s.choose(ctx, missing)
	if err != nil {
		return err
	}
	defer m.close()
	defer s.csa.File.Recover(&err, frame.Enter()) // while a ladder is still mapped, and can be blamed
	if err := s.run(ctx, m, group(missing, m.span)); err != nil || m.roomier == nil {
		return err
	}
	return s.run(ctx, m.roomier, group(slices.DeleteFunc(missing, s.log.Has), m.roomier.span))
}

// group makes tasks of up to span consecutive windows.
func group(windows []int, span int) (tasks []task) {
	for _, window := range windows {
		if last := len(tasks) - 1; last >= 0 && tasks[last].hi == window && window-tasks[last].lo < span {
			tasks[last].hi++
		} else {
			tasks = append(tasks, task{window, window + 1})
		}
	}
	return tasks
}

func (s *scanning) run(ctx context.Context, m *method, tasks []task) error {
	workers := make([]worker, m.threads)
	defer func() {
		for _, w := range workers {
			if w != nil {
				w.close()
			}
		}
	}()
	return par.For(ctx, m.threads, len(tasks), func(number, i int) (err error) {
		if workers[number] == nil {
			if workers[number], err = m.newWorker(); err != nil {
				return err
			}
		}
		w := workers[number]
		if err := w.walk(ctx, tasks[i].lo, tasks[i].hi); errors.Is(err, ladder.ErrFull) {
			return nil
		} else if err != nil {
			return err
		}
		for window := tasks[i].lo; window < tasks[i].hi; window++ {
			if err := w.putSamples(window); err != nil {
				return err
			}
			if err := s.log.Append(w.record(window)); err != nil {
				return err
			}
			lo, hi := s.window(window)
			s.env.Advance(hi - lo - m.prepaidShare.Of(hi-lo))
		}
		return nil
	})
}
