package lcpbuild

import (
	"context"
	"math/bits"

	"github.com/slcp/slcp/internal/codec/lcpcode"
	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/lines"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// mostSlots is how many windows of a worker may wait to be written.
	mostSlots = 16
	// They take at most 1/slotShare of the memory that the sorter of the samples could have.
	slotShare = 32
)

// output is one LCP file in the making. A kind is encoded in text order, or else sorted by row.
type output struct {
	kind   store.Kind
	table  *frame.TableWriter
	encode func(dst []uint64, steps []lcpcode.Step) []uint64
	words  [][]uint64 // by slot
	byRow  *extsort.Maps
}

// writer turns a finished log into LCP files.
type writer struct {
	layout
	options Options
	log     *worklog.Log
	table   *lines.Table // if the log leaves the rows of short values to it
	outputs []*output
	slots   int // for windows that are encoded and not yet written
}

// write follows the scan. It reports n symbols of progress.
func (s *scanning) write(ctx context.Context) (stats store.LCPStats, err error) {
	symbols := s.n
	switch {
	case s.leastWithRow > 0 && s.table == nil: // the scan was done earlier
		symbols /= 2
		if err := s.makeTable(ctx, s.n-symbols); err != nil {
			return stats, err
		}
	case s.leastWithRow == 0 && s.table != nil:
		s.table.Close()
		s.table = nil
	}
	s.csa.File.Evict()
	w := &writer{layout: s.layout, options: s.options, log: s.log, table: s.table}
	defer w.close()
	return w.write(ctx, s.withoutCSA(), s.csa, symbols)
}

// write reports so many symbols of progress: an equal share for reading the log, and for each kind that is sorted.
func (w *writer) write(ctx context.Context, books *job.Ledger, csa *csafile.CSA, symbols uint64) (stats store.LCPStats, err error) {
	o, l, log := w.options, w.layout, w.log
	longest, largest := uint64(0), 0
	for sequence := range csa.Sequences {
		longest = max(longest, csa.Text.Length(sequence))
	}
	for window := range l.windows {
		largest = max(largest, log.Size(window))
	}
	books.Take(int64(len(o.Paths)) * frame.WriterMemory)
	encoded := int64(max(len(o.Paths), 1)) << l.geometry.WindowShift
	threads := books.Hire(max(l.unpackerMemory(largest)+encoded, extsort.MapWorkerMemory(l.geometry)))
	w.slots = threads * int(min(1+books.Left()/slotShare/int64(threads)/encoded, mostSlots))
	books.Take(int64(w.slots-threads) * encoded)
	env := books.Spare()
	if err := w.create(ctx, env, csa.Runs, uint(bits.Len64(longest))); err != nil {
		return stats, err
	}
	passes := 1
	for _, out := range w.outputs {
		if out.byRow != nil {
			passes++
		}
	}
	progress := job.Meter(env.Advance).Spread(symbols, uint64(passes*l.windows))
	if stats, err = w.inTextOrder(ctx, env.Threads, largest, progress); err != nil {
		return stats, err
	}
	for _, out := range w.outputs {
		if out.byRow != nil {
			layout := succinct.Smallest
			if out.kind == store.Sampled {
				layout = o.Layout
			}
			if err := out.byRow.Write(ctx, out.table, layout, progress); err != nil {
				return stats, err
			}
		}
		rate := uint64(0)
		if out.kind.UsesRate() {
			rate = o.Rate
		}
		if err := out.table.Commit(csa.File.ID, rate); err != nil {
			return stats, err
		}
	}
	return stats, nil
}

func (w *writer) create(ctx context.Context, env job.Env, runs uint64, valueBits uint) (err error) {
	rate := w.options.Rate
	if w.options.has(store.Sampled) && w.options.has(store.DAC) {
		env = env.AtMost(env.Memory / 2)
	}
	for _, kind := range store.LCPKinds {
		if !w.options.has(kind) {
			continue
		}
		out := &output{kind: kind, words: make([][]uint64, w.slots)}
		if out.table, err = frame.CreateTable(env.FS, w.options.Paths[kind], string(kind)); err != nil {
			return err
		}
		w.outputs = append(w.outputs, out)
		switch kind {
		case store.PLCP:
			out.encode = lcpcode.AppendRuns
		case store.PLCPPlain:
			out.encode = lcpcode.AppendPlain
		case store.PLCPSparse:
			out.encode = func(dst []uint64, steps []lcpcode.Step) []uint64 {
				return lcpcode.AppendSparse(dst, steps, uint32(rate), uint32(store.SparseBound(rate)))
			}
		case store.Sampled:
			out.byRow, err = extsort.NewMaps(ctx, env, w.geometry, w.n, runs+w.n/rate, valueBits)
			if err == nil && w.table != nil {
				out.byRow.Small = w.table.ListStrict
			}
		case store.DAC:
			out.byRow, err = extsort.NewMaps(ctx, env, w.geometry, w.n, w.n, valueBits)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) close() {
	for _, out := range w.outputs {
		out.table.Abort()
		if out.byRow != nil {
			out.byRow.Close()
		}
	}
}

// inTextOrder reads the log once.
func (w *writer) inTextOrder(ctx context.Context, threads, largest int, progress job.Meter) (stats store.LCPStats, err error) {
	// A window's last values come from the first match of a later window.
	ends := make([]uint64, w.windows+1)
	ends[w.windows] = w.n
	for window := w.windows - 1; window >= 0; window-- {
		ends[window] = min(w.log.Note(window), ends[window+1])
	}
	unpackers := make([]unpacker, threads)
	defer func() {
		for i := range unpackers {
			unpackers[i].close()
		}
	}()
	found := make([]store.LCPStats, w.slots)
	err = par.Relay(ctx, threads, w.slots, w.windows, func(worker, slot, window int) error {
		u := &unpackers[worker]
		if err := u.unpack(w.layout, w.log, window, ends[window+1], largest); err != nil {
			return err
		}
		found[slot] = u.stats
		for _, out := range w.outputs {
			var err error
			switch out.kind {
			case store.Sampled:
				err = u.addSamples(out.byRow.Batch(worker), w.options.Rate+1)
			case store.DAC:
				err = u.addSamples(out.byRow.Batch(worker), 1)
			default:
				out.words[slot] = out.encode(out.words[slot][:0], u.steps)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}, func(slot int) error {
		stats.MinimalSum += found[slot].MinimalSum
		stats.StrictlyMinimalCount += found[slot].StrictlyMinimalCount
		stats.StrictlyMinimalSum += found[slot].StrictlyMinimalSum
		stats.Max = max(stats.Max, found[slot].Max)
		for _, out := range w.outputs {
			if out.encode != nil {
				if err := out.table.Append(out.words[slot]); err != nil {
					return err
				}
			}
		}
		progress(1)
		return nil
	})
	return stats, err
}
