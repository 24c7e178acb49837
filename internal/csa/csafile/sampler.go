package csafile

import (
	"context"
	"fmt"
	"math/bits"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// MaxRate is the highest SA sample rate.
const MaxRate = 1 << 30

// mostSlots is how many windows of a worker may wait to be written. Dense samples get fewer.
const mostSlots = 128

// OpenSampleLog opens or creates the checkpoint of the samples of a CSA.
func OpenSampleLog(ctx context.Context, env job.Env, csa *CSA, rate uint64, path string) (*worklog.Samples, error) {
	if rate == 0 || rate > MaxRate {
		return nil, fmt.Errorf("the SA sample rate must be from 1 to %d", MaxRate)
	}
	return worklog.OpenSamples(ctx, env, path, csa.File.ID, csa.grid(rate))
}

// WriteSamples walks the text windows that the log lacks, and writes the samples durably
// to path. It reports n symbols of progress.
func WriteSamples(ctx context.Context, env job.Env, csa *CSA, log *worklog.Samples, path string) (err error) {
	defer csa.File.Recover(&err, frame.Enter())
	s := sampler{csa, log, csa.Geometry.Windows(csa.Symbols)}
	var missing []int
	for window := range s.windows {
		if !log.Has(window) {
			missing = append(missing, window)
		}
	}
	// Sorting and writing a sample take about as long as a step of the walk.
	walked := float64(len(missing)) / float64(s.windows)
	walking := uint64(float64(csa.Symbols) * walked / (walked + 1/float64(log.Rate)))
	if err := s.scan(ctx, env, missing, job.Meter(env.Advance).Spread(walking, uint64(len(missing)))); err != nil {
		return err
	}
	return s.write(ctx, env, path, job.Meter(env.Advance).Spread(csa.Symbols-walking, uint64(2*s.windows)))
}

type sampler struct {
	csa     *CSA
	log     *worklog.Samples
	windows int
}

func (s *sampler) scan(ctx context.Context, env job.Env, missing []int, progress job.Meter) error {
	if len(missing) == 0 {
		return nil
	}
	if err := s.csa.File.Load(ctx, env.Threads); err != nil {
		return err
	}
	type worker struct {
		reader *walk.Reader
		rows   []uint64
	}
	threads := env.Workers(walk.ReaderMemory + 24*int64(s.log.Most()))
	workers, rate := make([]worker, threads), s.log.Rate
	return par.For(ctx, threads, len(missing), func(i, task int) error {
		window := missing[task]
		lo, hi := s.csa.Geometry.Window(window, s.csa.Symbols)
		defer progress(1)
		w := &workers[i]
		if w.reader == nil {
			*w = worker{walk.NewReader(s.csa.BWT, s.csa.Text), make([]uint64, s.log.Most())}
		}
		first, end := s.log.Window(window)
		rows := w.rows[:end-first]
		if rate > 1<<s.csa.Geometry.AnchorShift {
			s.fromAnchors(rows, first)
		} else {
			s.csa.File.Require(w.reader.Sample(lo, hi, rows, first*rate, rate), "Ψ does not lead from one anchor to the next")
		}
		return s.log.Put(window, rows)
	})
}

// fromAnchors finds samples that are so far apart that most of the text need not be walked.
func (s *sampler) fromAnchors(rows []uint64, first uint64) {
	steps := make([]uint64, len(rows))
	for i := range rows {
		position := (first + uint64(i)) * s.log.Rate
		p := s.csa.Text.Holding(position)
		rows[i], steps[i] = p.Row, position-p.Start
	}
	new(walk.Chaser).Skip(s.csa.BWT, rows, steps)
}

// write copies the log out as the inverse samples, and sorts it by row for the others.
func (s *sampler) write(ctx context.Context, env job.Env, path string, progress job.Meter) error {
	out, err := frame.CreateTable(env.FS, path, samplesKind)
	if err != nil {
		return err
	}
	defer out.Abort()
	s.csa.File.Evict()
	books := job.NewLedger(env)
	books.Release(s.csa.File.Size())
	books.Take(frame.WriterMemory)
	slots := int(min(s.log.Rate/8+1, mostSlots))
	threads := books.Hire(8*int64(slots)*int64(s.log.Most()) + extsort.MapWorkerMemory(s.csa.Geometry))
	total := s.log.Before(s.csa.Symbols)
	byRow, err := extsort.NewMaps(ctx, books.Spare(), s.csa.Geometry, s.csa.Symbols, total, uint(bits.Len64(total)))
	if err != nil {
		return err
	}
	defer byRow.Close()
	packed := make([][]uint64, threads*slots)
	err = par.Relay(ctx, threads, len(packed), s.windows, func(worker, slot, window int) (err error) {
		if packed[slot], err = s.log.Words(packed[slot], window); err != nil {
			return err
		}
		rows, batch := s.log.Rows(packed[slot]), byRow.Batch(worker)
		first, end := s.log.Window(window)
		for sample := first; sample < end; sample++ {
			batch.Add(rows.At(sample-first), sample)
		}
		return batch.Flush()
	}, func(slot int) error {
		progress(1)
		return out.Append(packed[slot])
	})
	if err != nil {
		return err
	}
	if err := byRow.Write(ctx, out, succinct.Smallest, progress); err != nil {
		return err
	}
	return out.Commit(s.csa.File.ID, s.log.Rate)
}
