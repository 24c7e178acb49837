package diskbwt

import (
	"context"
	"errors"
	"fmt"
	"math/bits"

	"github.com/slcp/slcp/internal/frame"
	"github.com/slcp/slcp/internal/job"
	"github.com/slcp/slcp/internal/marks"
	"github.com/slcp/slcp/internal/mem"
	"github.com/slcp/slcp/internal/par"
	"github.com/slcp/slcp/internal/scanlog"
	"github.com/slcp/slcp/internal/succinct"
	"github.com/slcp/slcp/internal/walk"
)

// MaxRate is the highest SA sample rate.
const MaxRate = 1 << 30

// WriteSamples walks the text once and writes the samples of a CSA durably to path.
// Finished text windows go to the log at logPath, which a later call takes up and the
// caller removes. It reports n symbols of progress.
func WriteSamples(ctx context.Context, env job.Env, csa *CSA, rate uint64, logPath, path string) (err error) {
	if rate == 0 || rate > MaxRate {
		return fmt.Errorf("the SA sample rate must be from 1 to %d", MaxRate)
	}
	defer csa.File.Recover(&err, frame.Enter())
	s := sampler{csa: csa, rate: rate, windows: csa.Geometry.Windows(csa.Symbols)}
	s.most = samplesBefore(min(1<<csa.Geometry.WindowShift, csa.Symbols), rate)
	if s.log, err = scanlog.Open(ctx, env.FS, logPath, scanlog.Key{CSA: csa.File.ID, Windows: uint64(s.windows), Setting: rate}); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.log.Close()) }()
	if err := s.scan(ctx, env); err != nil {
		return err
	}
	return s.write(ctx, env, path)
}

type sampler struct {
	csa     *CSA
	rate    uint64
	windows int
	most    uint64 // samples in a window
	log     *scanlog.Log
}

// samples returns the numbers of the samples in a text window.
func (s *sampler) samples(window int) (first, end uint64) {
	lo, hi := s.csa.Geometry.Window(window, s.csa.Symbols)
	return samplesBefore(lo, s.rate), samplesBefore(hi, s.rate)
}

func (s *sampler) scan(ctx context.Context, env job.Env) error {
	if err := s.csa.File.Load(ctx, env.Threads); err != nil {
		return err
	}
	type worker struct {
		reader       *walk.Reader
		rows, packed []uint64
	}
	threads, _ := env.Workers(walk.ReaderMemory + 16*int64(s.most))
	workers := make([]worker, threads)
	return par.For(ctx, threads, s.windows, func(i, window int) error {
		lo, hi := s.csa.Geometry.Window(window, s.csa.Symbols)
		defer env.Advance(hi - lo)
		if s.log.Has(window) {
			return nil
		}
		w := &workers[i]
		if w.reader == nil {
			*w = worker{walk.NewReader(s.csa.BWT, s.csa.Text), make([]uint64, s.most), make([]uint64, s.most)}
		}
		first, end := s.samples(window)
		rows := w.rows[:end-first]
		if s.rate > 1<<s.csa.Geometry.AnchorShift {
			s.fromAnchors(rows, first)
		} else {
			s.csa.File.Require(w.reader.Sample(lo, hi, rows, first*s.rate, s.rate), "Ψ does not lead from one anchor to the next")
		}
		w.packed = succinct.AppendPacked(w.packed[:0], rows, rowWidth(s.csa))
		return s.log.Append(scanlog.Record{Window: window, Data: mem.Cast[byte](w.packed)})
	})
}

// fromAnchors finds samples that are so far apart that most of the text need not be walked.
func (s *sampler) fromAnchors(rows []uint64, first uint64) {
	steps := make([]uint64, len(rows))
	for i := range rows {
		position := (first + uint64(i)) * s.rate
		p := s.csa.Text.Holding(position)
		rows[i], steps[i] = p.Row, position-p.Start
	}
	new(walk.Chaser).Skip(s.csa.BWT, rows, steps)
}

// write copies the log out as the inverse samples, and sorts it by row for the others.
func (s *sampler) write(ctx context.Context, env job.Env, path string) error {
	out, err := frame.CreateTable(env.FS, path, samplesKind)
	if err != nil {
		return err
	}
	defer out.Abort()
	s.csa.File.Evict()
	env.Memory += s.csa.File.Size() - frame.WriterMemory
	threads, env := env.Workers(8*int64(s.most) + marks.WorkerMemory(s.csa.Geometry))
	total := samplesBefore(s.csa.Symbols, s.rate)
	byRow, err := marks.New(env, s.csa.Geometry, s.csa.Symbols, total, uint(bits.Len64(total)))
	if err != nil {
		return err
	}
	defer byRow.Close()
	packed := make([][]uint64, threads)
	err = par.Ordered(ctx, threads, s.windows, func(worker, window int) error {
		packed[worker] = append(packed[worker][:0], make([]uint64, s.log.Size(window)/8)...)
		words := packed[worker]
		if err := s.log.Read(window, mem.Cast[byte](words)); err != nil {
			return err
		}
		rows, batch := succinct.Packed{Words: words, Width: rowWidth(s.csa)}, byRow.Batch(worker)
		first, end := s.samples(window)
		for sample := first; sample < end; sample++ {
			batch.Add(rows.At(sample-first), sample)
		}
		return batch.Flush()
	}, func(worker, _ int) error { return out.Append(packed[worker]) })
	if err != nil {
		return err
	}
	if err := byRow.Write(ctx, out, succinct.Smallest); err != nil {
		return err
	}
	return out.Commit(s.csa.File.ID, s.rate)
}
