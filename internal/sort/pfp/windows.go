package pfp

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/sys/par"
)

// Put takes the rows of a window of the BWT that hold one symbol: 0 for a marker, or a code
// plus one. It is called for each symbol of each window, and may change the runs but not keep them.
type Put = func(worker, window int, size uint64, symbol uint16, runs []psi.Ones) error

// A windower cuts batches of the BWT into windows.
type windower struct {
	size, rows int // of a window, and of the BWT
	symbols    int
	next       int                // the first row that has not been put
	held       *array[run]        // the BWT from there to the end of the last batch
	grouped    []*array[psi.Ones] // for each worker, a window's runs by symbol
	finished   *finished          // or nil
}

// newWindower makes room for a BWT that has at most so many runs.
func newWindower(src *Source, books *owner, rows, runs int) (*windower, error) {
	w := &windower{size: 1 << src.WindowShift, rows: rows, symbols: src.Sigma + 1, held: newArray[run](books)}
	runs = min(runs, w.size)
	err := w.held.reserve(runs)
	for range max(1, min(src.Threads, int(books.Left()/8)/(8*runs))) {
		grouped := newArray[psi.Ones](books)
		w.grouped, err = append(w.grouped, grouped), errors.Join(err, grouped.resize(runs))
	}
	return w, err
}

// A slabRun is the start of a run in a batch.
type slabRun struct{ slab, run, row int }

// seek returns the slabRun of the run that has a row, searching from an earlier one.
func seek(batch []slab, at slabRun, row int) slabRun {
	for i := at.slab + 1; i < len(batch) && batch[i].row <= row; i++ {
		at = slabRun{i, 0, batch[i].row}
	}
	for _, r := range batch[at.slab].runs[at.run:] {
		if at.row+int(r.length) > row {
			break
		}
		at.run, at.row = at.run+1, at.row+int(r.length)
	}
	return at
}

// runsBetween yields the runs from a slabRun to the one that has the row before end, and the row of the first of each slice.
func runsBetween(batch []slab, at slabRun, end int) iter.Seq2[int, []run] {
	last := seek(batch, at, end-1)
	return func(yield func(int, []run) bool) {
		at := at
		for ; at.slab < last.slab; at = (slabRun{at.slab + 1, 0, batch[at.slab+1].row}) {
			if !yield(at.row, batch[at.slab].runs[at.run:]) {
				return
			}
		}
		yield(at.row, batch[at.slab].runs[at.run:last.run+1])
	}
}

// write puts the windows that end in a batch, which ends at the given row, and holds the rest.
// The batch may start before the first row that has not been put.
func (w *windower) write(ctx context.Context, batch []slab, end int, put Put, progress func(rows int)) error {
	batch = append([]slab{{w.next, w.held.items}}, batch...)
	stop := end - end%w.size
	if end == w.rows {
		stop = end
	}
	spots := slices.Repeat([]slabRun{{row: w.next}}, len(w.grouped)) // each worker gets its windows in rising order
	err := par.For(ctx, len(w.grouped), (stop-w.next+w.size-1)/w.size, func(worker, i int) error {
		lo := w.next + i*w.size
		hi := min(lo+w.size, stop)
		defer progress(hi - lo)
		spots[worker] = seek(batch, spots[worker], lo)
		return w.finished.keep(worker, lo/w.size, hi-lo, func() error { return w.window(worker, runsBetween(batch, spots[worker], hi), lo, hi, put) })
	})
	if err != nil {
		return err
	}
	held := w.held.items[:0] // never ahead of what is read from it
	if stop < end {
		first := seek(batch, spots[0], stop)
		for _, runs := range runsBetween(batch, first, end) {
			held = append(held, runs...)
		}
		held[0].length -= uint32(stop - first.row)
	}
	w.held.items, w.next = held, stop
	return nil
}

// window puts the rows in [lo, hi), which the first and the last of its runs may go beyond.
func (w *windower) window(worker int, all iter.Seq2[int, []run], lo, hi int, put Put) error {
	var starts, ends [256 + 2]int // of each symbol's runs
	for _, runs := range all {
		for _, r := range runs {
			starts[r.symbol+1]++
		}
	}
	for symbol := range w.symbols {
		starts[symbol+1] += starts[symbol]
		ends[symbol] = starts[symbol]
	}
	grouped, last := w.grouped[worker].items, uint32(len(starts))
	for row, runs := range all {
		for _, r := range runs {
			end := &ends[r.symbol]
			if r.symbol != last {
				grouped[*end].Start = uint32(max(row-lo, 0))
				*end++
			}
			row, last = row+int(r.length), r.symbol
			grouped[*end-1].End = uint32(min(row, hi) - lo)
		}
	}
	for symbol := range w.symbols {
		if err := put(worker, lo/w.size, uint64(hi-lo), uint16(symbol), grouped[starts[symbol]:ends[symbol]]); err != nil {
			return err
		}
	}
	return nil
}
