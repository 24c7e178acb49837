package extsort

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
)

const (
	maxValueBits = 44
	batchLen     = 1024
	// mostSlots is how many windows of a worker may wait to be written, which then take about as long as a write.
	mostSlots = 128
)

// MapWorkerMemory is what each worker holds during Write if a window is all marks.
func MapWorkerMemory(g job.Geometry) int64 {
	return 8<<g.WindowShift + succinct.MapEncoderMemory(1<<g.WindowShift)
}

// Maps turns (row, value) pairs that come in text order into one succinct.Map for each
// window of rows. The SA samples and the row-ordered LCP kinds are such tables.
type Maps struct {
	// Small, if not nil, returns further pairs for the rows [lo, hi). It may reuse the ones that it is given.
	Small func(old succinct.Small, lo, hi uint64) succinct.Small

	geometry  job.Geometry
	rows      uint64
	valueBits uint
	sorter    *Sorter[uint64]
	batches   []*Batch
}

// NewMaps returns a Maps for up to count pairs from env.Threads workers. The caller defers Close.
func NewMaps(ctx context.Context, env job.Env, g job.Geometry, rows, count uint64, valueBits uint) (*Maps, error) {
	if valueBits > maxValueBits {
		return nil, errors.New("a sampled value would pass 2^44; use a higher rate or shorter sequences")
	}
	env = env.AtMost(12*int64(count) + OpenPageMemory(env.Threads, g.Windows(rows)))
	sorter, err := New[uint64](env, rows, g.WindowShift, valueBits)
	if err != nil {
		return nil, err
	}
	if err := mem.Claim(ctx, env.Threads, sorter.pool[:int(sorter.openPages())*sorter.pageLen]); err != nil {
		sorter.Close()
		return nil, err
	}
	// A worker has memory for a window that is all marks, and so for several that are sparse.
	sorter.Slots = env.Threads * int(min(max(rows/max(count, 1)/2, 1), mostSlots))
	b := &Maps{geometry: g, rows: rows, valueBits: valueBits, sorter: sorter}
	for worker := range env.Threads {
		b.batches = append(b.batches, &Batch{sorter: sorter, worker: worker})
	}
	return b, nil
}

// Close releases the memory and the scratch file.
func (b *Maps) Close() { b.sorter.Close() }

// Batch returns a worker's way in.
func (b *Maps) Batch(worker int) *Batch { return b.batches[worker] }

// Write appends the windows to a table, each as a step of progress.
func (b *Maps) Write(ctx context.Context, out *frame.TableWriter, layout succinct.Layout, progress job.Meter) error {
	encoders, words := make([]succinct.MapEncoder, len(b.batches)), make([][]uint64, b.sorter.Slots)
	smalls := make([]succinct.Small, len(b.batches))
	return b.sorter.Drain(ctx, func(worker int, w Window[uint64]) error {
		lo, hi := b.geometry.Window(w.Index, b.rows)
		if b.Small == nil {
			words[w.Slot] = encoders[worker].Append(words[w.Slot][:0], w.Records, b.valueBits, uint32(hi-lo), layout)
			return nil
		}
		smalls[worker] = b.Small(smalls[worker], lo, hi)
		words[w.Slot] = encoders[worker].AppendWith(words[w.Slot][:0], w.Records, b.valueBits, uint32(hi-lo), layout, smalls[worker])
		return nil
	}, func(slot int) error {
		progress(1)
		return out.Append(words[slot])
	})
}

// Batch buffers one worker's pairs. Its first error sticks until Flush.
type Batch struct {
	rows, values [batchLen]uint64
	len          uint
	sorter       *Sorter[uint64]
	worker       int
	err          error
}

// Add marks a row.
func (b *Batch) Add(row, value uint64) {
	b.rows[b.len%batchLen], b.values[b.len%batchLen] = row, value
	b.len++
	if b.len == batchLen {
		b.pass()
	}
}

// Flush passes on what is buffered.
func (b *Batch) Flush() error {
	b.pass()
	return b.err
}

//go:noinline
func (b *Batch) pass() {
	if b.err == nil {
		b.err = b.sorter.Add(b.worker, b.rows[:b.len], b.values[:])
	}
	b.len = 0
}
