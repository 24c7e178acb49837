package proof

import (
	"context"

	"github.com/slcp/slcp/internal/codec/residue"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// blockSteps keeps a block in the second-level cache.
const blockSteps = 64

// ByWalk finishes the proof of a CSA that has passed CheckForm. It walks the text windows whose
// residues a log lacks, and logs those that it lacks altogether. The log may be nil.
// The CSA's pages do not count against env.Memory. It reports n symbols of progress.
func ByWalk(ctx context.Context, env job.Env, csa *csafile.CSA, log *worklog.Samples, want residue.Residue) (err error) {
	defer csa.File.Recover(&err, frame.Enter())
	n := csa.Symbols
	parts := make([]residue.Residue, csa.Geometry.Windows(n))
	var missing []int
	for window := range parts {
		lo, hi := csa.Geometry.Window(window, n)
		parts[window].Symbols = hi - lo
		if value, ok := worklog.Spelled(log, window); ok {
			parts[window].Value = value
			env.Advance(hi - lo)
		} else {
			missing = append(missing, window)
		}
	}
	if err := walkWindows(ctx, env, csa, log, missing, parts); err != nil {
		return err
	}
	var found residue.Residue
	for _, part := range parts {
		found = found.Then(part)
	}
	if found != want {
		return Misspelled(csa.File.Path)
	}
	return nil
}

// walkWindows sets the values of some of the parts.
func walkWindows(ctx context.Context, env job.Env, csa *csafile.CSA, log *worklog.Samples, windows []int, parts []residue.Residue) error {
	if len(windows) == 0 {
		return nil
	}
	if err := csa.File.Load(ctx, env.Threads); err != nil {
		return err
	}
	positions, samples := parts[0].Symbols, uint64(0)
	if log != nil {
		samples = log.Most()
	}
	threads := env.Workers(walk.Memory(blockSteps) + int64(positions+24*samples))
	workers := make([]worker, threads)
	defer func() {
		for _, w := range workers {
			w.transcript.Close()
		}
	}()
	return par.For(ctx, threads, len(windows), func(i, task int) (err error) {
		w, part := &workers[i], &parts[windows[task]]
		if w.walker == nil {
			w.csa, w.log, w.walker, w.rows = csa, log, walk.New(csa.BWT, blockSteps), make([]uint64, samples)
			if w.transcript, err = walk.NewTranscript(csa.File, csa.Text, csa.Geometry, positions); err != nil {
				return err
			}
		}
		defer env.Advance(part.Symbols)
		part.Value, err = w.spell(windows[task])
		return err
	})
}

type worker struct {
	csa        *csafile.CSA
	log        *worklog.Samples // or nil
	walker     *walk.Walker
	transcript *walk.Transcript
	lanes      []walk.Lane
	rows       []uint64 // of the SA samples
}

// spell walks a window.
func (w *worker) spell(window int) (residue.Value, error) {
	lo, hi := w.csa.Geometry.Window(window, w.csa.Symbols)
	var first, end uint64
	if w.log != nil {
		first, end = w.log.Window(window)
	}
	rows := w.rows[:end-first]
	w.lanes = walk.Split(w.lanes, w.csa.Text, lo, hi)
	w.transcript.Begin(w.lanes, lo, hi)
	for w.walker.Start(w.lanes); w.walker.Next(0); {
		w.transcript.Take(w.walker)
		if len(rows) > 0 {
			w.walker.Collect(rows, first*w.log.Rate, w.log.Rate)
		}
	}
	value := w.transcript.Value(window)
	if w.log == nil {
		return value, nil
	}
	return value, worklog.PutSpelled(w.log, window, rows, value)
}
