package lcpbuild

import (
	"context"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/scanlog"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// maxSpan is the most windows in a task. It keeps a lane's steps within stepBits.
	maxSpan = 6
	// minTasks keeps what a crash loses, and the wait for the last task, a small part of a scan.
	minTasks = 32
)

// shared is what the workers of a scan have in common.
type shared struct {
	layout
	csa     *diskbwt.CSA
	samples *scanlog.Samples // or nil
	locator *locator
	span    int // the most windows in a task
}

// scan logs the text windows [lo, hi) that the log lacks.
func scan(ctx context.Context, env job.Env, csa *diskbwt.CSA, l layout, log *scanlog.Log, samples *scanlog.Samples, lo, hi int) (err error) {
	defer csa.File.Recover(&err, frame.Enter())
	if err := csa.File.Load(ctx, env.Threads); err != nil {
		return err
	}
	all := shared{layout: l, csa: csa, samples: samples, locator: newLocator(csa, env.Memory/32), span: 1}
	env.Memory -= all.locator.memory()
	_, spare := env.Workers(all.scannerMemory())
	spare.Threads = env.Threads
	kmers, err := newKmerTable(ctx, spare, csa, float64(hi-lo)/float64(l.windows))
	defer kmers.close()
	if err != nil {
		return err
	}
	if kmers != nil {
		env.Memory -= 8 * int64(len(kmers.floors))
	} else {
		// Matches are long here, and one that outlives its lane costs double: take long lanes.
		all.span = min(maxSpan, max(1, (hi-lo)/(minTasks*env.Threads)))
		for all.span > 1 && all.scannerMemory()*int64(env.Threads) > env.Memory/4*3 {
			all.span--
		}
	}
	type task struct{ lo, hi int }
	var tasks []task
	for window := lo; window < hi; window++ {
		last := len(tasks) - 1
		switch from, to := l.window(window); {
		case log.Has(window):
			env.Advance(to - from)
		case last >= 0 && tasks[last].hi == window && window-tasks[last].lo < all.span:
			tasks[last].hi++
		default:
			tasks = append(tasks, task{window, window + 1})
		}
	}
	threads, _ := env.Workers(all.scannerMemory())
	scanners := make([]*scanner, threads)
	defer func() {
		for _, s := range scanners {
			s.close()
		}
	}()
	return par.For(ctx, threads, len(tasks), func(worker, i int) (err error) {
		if scanners[worker] == nil {
			if scanners[worker], err = newScanner(all, kmers); err != nil {
				return err
			}
		}
		s := scanners[worker]
		if err := s.walk(ctx, tasks[i].lo, tasks[i].hi); err != nil {
			return err
		}
		for window := tasks[i].lo; window < tasks[i].hi; window++ {
			if err := s.putSamples(window); err != nil {
				return err
			}
			if err := log.Append(s.record(window)); err != nil {
				return err
			}
		}
		env.Advance(s.hi - s.lo)
		return nil
	})
}
