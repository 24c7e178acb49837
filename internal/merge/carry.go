package merge

import (
	"context"
	"slices"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// CarrySamples fills the log with the SA samples of a CSA of the first symbols of merged,
// at the same rate. It walks only the text after those: an old sample keeps its position,
// and its row moves up by the new suffixes that sort before it.
func CarrySamples(ctx context.Context, env job.Env, merged *csafile.CSA, old *csafile.Samples, symbols uint64, log *worklog.Samples) (err error) {
	defer merged.File.Recover(&err, frame.Enter())
	g, n, rowBits := merged.Geometry, merged.Symbols, log.Rows(nil).Width
	_, size := g.Window(0, n)
	books := job.NewLedger(env)
	books.Hire(walk.ReaderMemory + 12*int64(size) + 32*int64(log.Most()))
	env = books.Spare().AtMost(books.Left() / 2) // for each of two sorters
	added, err := extsort.New[uint32](env, n, g.WindowShift, 0)
	if err != nil {
		return err
	}
	defer added.Close()
	if err := addRows(ctx, env, merged, symbols, added); err != nil {
		return err
	}
	byPosition, err := extsort.New[uint64](env, symbols, g.WindowShift, rowBits)
	if err != nil {
		return err
	}
	defer byPosition.Close()
	err = added.Drain(ctx, func(worker int, w extsort.Window[uint32]) error {
		defer old.Table.Evict()
		lo, hi := g.Window(w.Index, n)
		oldLo, oldHi := lo-w.Before, hi-w.Before-uint64(len(w.Records))
		slices.Sort(w.Records)
		passed := uint64(0)
		for window := oldLo >> g.WindowShift; window<<g.WindowShift < oldHi; window++ {
			for key, sample := range succinct.Map(old.Table.Window(g.Windows(symbols) + int(window))).All() {
				row := window<<g.WindowShift + uint64(key)
				if row < oldLo || row >= oldHi {
					continue
				}
				for passed < uint64(len(w.Records)) && uint64(w.Records[passed]) <= row-oldLo+passed {
					passed++
				}
				if err := byPosition.Add(worker, []uint64{sample * old.Rate}, []uint64{row + w.Before + passed}); err != nil {
					return err
				}
			}
		}
		return nil
	}, nil)
	if err != nil {
		return err
	}
	return byPosition.Drain(ctx, func(_ int, w extsort.Window[uint64]) error {
		lo, hi := g.Window(w.Index, n)
		if hi > symbols {
			return nil // it has new samples too
		}
		first, end := log.Window(w.Index)
		old.Table.Require(uint64(len(w.Records)) == end-first, "a sample is missing")
		rows := make([]uint64, end-first)
		for _, record := range w.Records {
			offset, row := splitRecord(record, rowBits)
			rows[(lo+offset)/old.Rate-first] = row
		}
		return log.Put(w.Index, rows)
	}, nil)
}

// splitRecord returns the key of a sorter's record, from the start of its window, and its value.
func splitRecord(record uint64, valueBits uint) (key, value uint64) {
	return record >> valueBits, record & succinct.Mask(valueBits)
}

// addRows adds the rows of the text from a position on.
func addRows(ctx context.Context, env job.Env, csa *csafile.CSA, from uint64, to *extsort.Sorter[uint32]) error {
	if err := csa.File.Load(ctx, env.Threads); err != nil {
		return err
	}
	g, rows := csa.Geometry, make([][]uint64, env.Threads)
	return par.For(ctx, env.Threads, g.Windows(csa.Symbols-from), func(worker, i int) error {
		lo, hi := g.Window(i, csa.Symbols-from)
		rows[worker] = slices.Grow(rows[worker][:0], int(hi-lo))[:hi-lo]
		csa.File.Require(walk.NewReader(csa.BWT, csa.Text).Read(from+lo, from+hi, rows[worker], nil), "Ψ does not lead from one anchor to the next")
		return to.Add(worker, rows[worker], nil)
	})
}
