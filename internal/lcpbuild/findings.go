package lcpbuild

import (
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/mem"
)

// shared is what the workers have in common, in a scan that takes a step for each symbol.
type shared struct {
	layout  layout
	csa     *csafile.CSA
	samples *worklog.Samples // or nil
	span    int              // the most windows in a task
}

// positions bounds the steps of all lanes in a task, with a spare one for each. They start and end at anchors.
func (s shared) positions() uint64 {
	return min(uint64(s.span)<<s.layout.geometry.WindowShift, s.layout.n) + 2<<s.layout.geometry.AnchorShift + walk.Lanes
}

func (s shared) mostSamples() uint64 {
	if s.samples == nil {
		return 0
	}
	return s.samples.Before(s.positions())
}

// transcribed bounds the positions that a task takes down for the proof. Their residues go with the samples.
func (s shared) transcribed() uint64 {
	if s.samples == nil {
		return 0
	}
	return min(uint64(s.span)<<s.layout.geometry.WindowShift, s.layout.n)
}

func (s shared) findingsMemory() int64 {
	return int64(8*s.layout.gridBefore(s.positions())+16*s.mostSamples()+s.transcribed()) + int64(s.layout.maxRecord()) + 1<<20
}

// findings is what a worker has found in its task.
type findings struct {
	all         shared
	lo, hi      uint64      // the text range in hand
	lanes       []walk.Lane // in text order
	grid, lasts []uint64    // rows for the records
	sampleRows  []uint64
	transcript  *walk.Transcript
	data        []byte
}

// allocate is to be followed by close, even after an error.
func (f *findings) allocate(all shared) (err error) {
	f.all, f.lasts = all, make([]uint64, all.span)
	if f.grid, err = mem.AllocSparse[uint64](int(f.all.layout.gridBefore(f.all.positions()))); err != nil {
		return err
	}
	if f.sampleRows, err = mem.AllocSparse[uint64](int(f.all.mostSamples())); err != nil {
		return err
	}
	if f.transcript, err = walk.NewTranscript(all.csa.File, all.csa.Text, all.layout.geometry, all.transcribed()); err != nil {
		return err
	}
	f.data, err = mem.AllocSparse[byte](f.all.layout.maxRecord())
	return err
}

func (f *findings) close() {
	mem.Free(f.grid)
	mem.Free(f.sampleRows)
	f.transcript.Close()
	mem.Free(f.data)
}

// begin takes the windows [lo, hi) in hand.
func (f *findings) begin(lo, hi int) {
	f.lo, _ = f.all.layout.window(lo)
	_, f.hi = f.all.layout.window(hi - 1)
	f.lanes = walk.Split(f.lanes, f.all.csa.Text, f.lo, f.hi)
	f.transcript.Begin(f.lanes, f.lo, f.hi)
}

// collector is a walker of either direction.
type collector interface {
	walk.Block
	Collect(dst []uint64, first, period uint64)
}

// collect takes the wanted rows and the letters from a walker's block.
func (f *findings) collect(w collector) {
	if f.all.layout.period > 0 {
		gridLo, size := f.all.layout.gridBefore(f.lo), uint64(1)<<f.all.layout.geometry.WindowShift
		w.Collect(f.grid[:f.all.layout.gridBefore(f.hi)-gridLo], gridLo*f.all.layout.period, f.all.layout.period)
		w.Collect(f.lasts, f.lo+size-1, size)
	}
	if f.all.samples != nil {
		first := f.all.samples.Before(f.lo)
		w.Collect(f.sampleRows[:f.all.samples.Before(f.hi)-first], first*f.all.samples.Rate, f.all.samples.Rate)
		f.transcript.Take(w)
	}
}

// finish follows the last block.
func (f *findings) finish() {
	if f.hi == f.all.layout.n {
		f.lasts[(f.hi-1-f.lo)>>f.all.layout.geometry.WindowShift] = f.all.csa.Sequences - 1
	}
}

func (f *findings) putSamples(window int) error {
	if f.all.samples == nil {
		return nil
	}
	first, end := f.all.samples.Window(window)
	return worklog.PutSpelled(f.all.samples, window, f.sampleRows[first-f.all.samples.Before(f.lo):][:end-first], f.transcript.Value(window))
}

// startRecord encodes all that comes before a window's entries, but for the sum.
func (f *findings) startRecord(window int) []byte {
	lo, hi := f.all.layout.window(window)
	data := f.all.layout.appendRow(f.data[:8], f.lasts[(lo-f.lo)>>f.all.layout.geometry.WindowShift])
	for _, row := range f.grid[f.all.layout.gridBefore(lo)-f.all.layout.gridBefore(f.lo) : f.all.layout.gridBefore(hi)-f.all.layout.gridBefore(f.lo)] {
		data = f.all.layout.appendRow(data, row)
	}
	return data
}
