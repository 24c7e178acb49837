// Package marks turns (row, value) pairs that come in text order into one succinct.Map
// for each window of rows. The SA samples and the row-ordered LCP kinds are such tables.
package marks

import (
	"context"
	"errors"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/spill"
	"github.com/slcp/slcp/internal/sys/job"
)

const (
	maxValueBits = 44
	batchLen     = 1024
)

// WorkerMemory is what each worker holds during Write if a window is all marks.
func WorkerMemory(g job.Geometry) int64 {
	return 8<<g.WindowShift + succinct.MapEncoderMemory(1<<g.WindowShift)
}

// Builder collects the pairs of one table.
type Builder struct {
	geometry  job.Geometry
	rows      uint64
	valueBits uint
	sorter    *spill.Sorter[uint64]
	batches   []*Batch
}

// New returns a Builder for up to count pairs from env.Threads workers. The caller defers Close.
func New(env job.Env, g job.Geometry, rows, count uint64, valueBits uint) (*Builder, error) {
	if valueBits > maxValueBits {
		return nil, errors.New("a sampled value would pass 2^44; use a higher rate or shorter sequences")
	}
	env.Memory = min(env.Memory, 12*int64(count)+spill.OpenPageMemory(env.Threads, g.Windows(rows)))
	sorter, err := spill.New[uint64](env, rows, g.WindowShift, valueBits)
	if err != nil {
		return nil, err
	}
	b := &Builder{geometry: g, rows: rows, valueBits: valueBits, sorter: sorter}
	for worker := range env.Threads {
		b.batches = append(b.batches, &Batch{sorter: sorter, worker: worker})
	}
	return b, nil
}

// Close releases the memory and the scratch file.
func (b *Builder) Close() { b.sorter.Close() }

// Batch returns a worker's way in.
func (b *Builder) Batch(worker int) *Batch { return b.batches[worker] }

// Write appends the windows to a table.
func (b *Builder) Write(ctx context.Context, out *frame.TableWriter, layout succinct.Layout) error {
	encoders, words := make([]succinct.MapEncoder, len(b.batches)), make([][]uint64, len(b.batches))
	return b.sorter.Drain(ctx, func(worker int, w spill.Window[uint64]) error {
		lo, hi := b.geometry.Window(w.Index, b.rows)
		words[worker] = encoders[worker].Append(words[worker][:0], w.Records, b.valueBits, uint32(hi-lo), layout)
		return nil
	}, func(worker int) error { return out.Append(words[worker]) })
}

// Batch buffers one worker's pairs. Its first error sticks until Flush.
type Batch struct {
	rows, values [batchLen]uint64
	len          uint
	sorter       *spill.Sorter[uint64]
	worker       int
	err          error
}

// Add marks a row.
func (b *Batch) Add(row, value uint64) {
	b.rows[b.len%batchLen], b.values[b.len%batchLen] = row, value
	if b.len++; b.len == batchLen {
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
