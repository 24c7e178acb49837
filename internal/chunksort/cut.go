// Package chunksort turns a chunk of whole sequences into its BWT.
package chunksort

import (
	"context"
	"sync/atomic"

	"github.com/slcp/slcp/internal/mem"
	"github.com/slcp/slcp/internal/par"
	"github.com/slcp/slcp/internal/sais"
)

// Cutter cuts successive chunks from one input. The zero value is ready.
type Cutter struct{}

// Chunk is a run of whole sequences, read and ready to be sorted.
type Chunk struct {
	opt     Options
	lengths []int64
	text    *sais.Text
	memory  int64
}

// InducedMemory is the memory that sorts this many symbols by SA-IS.
func InducedMemory(symbols int64, sigma int) int64 {
	return sais.Shape{Sigma: sigma, Symbols: int(symbols), Sequences: 1, Seeds: sais.TypicalSeeds(int(symbols), sigma)}.Memory(1)
}

// Cut takes the next chunk from the start of seqs. It returns nil at the end.
func (c *Cutter) Cut(ctx context.Context, seqs Sequences, opt Options) (*Chunk, error) {
	chunk, n := &Chunk{opt: opt}, int64(0)
	for i := 0; ; i++ {
		length, ok, err := seqs.Length(ctx, i)
		if err != nil || !ok && i == 0 {
			return nil, err
		}
		need := InducedMemory(n+length+1, opt.Sigma)
		if i == 0 && need > opt.Memory {
			return nil, &MemoryError{Length: length, Need: need}
		}
		if !ok || i > 0 && (need > opt.Share || opt.MaxSymbols > 0 && n+length+1 > opt.MaxSymbols) {
			break
		}
		chunk.lengths, n, chunk.memory = append(chunk.lengths, length), n+length+1, need
	}
	var err error
	chunk.text, err = sais.Load(ctx, sais.Source{Symbols: seqs, Sequences: len(chunk.lengths), Length: func(i int) int64 { return chunk.lengths[i] }, Sigma: opt.Sigma, AnchorShift: opt.AnchorShift, Threads: opt.Threads})
	if err != nil {
		return nil, err
	}
	return chunk, nil
}

// Lengths lists the sequences taken.
func (c *Chunk) Lengths() []int64 { return c.lengths }

// Memory bounds what the chunk holds until Close.
func (c *Chunk) Memory() int64 { return c.memory }

// Method tells how the chunk will be sorted.
func (c *Chunk) Method() Method { return Induced }

// Close frees the chunk.
func (c *Chunk) Close() { c.text.Close() }

// Sort passes each BWT window to put and returns the anchors.
func (c *Chunk) Sort(ctx context.Context, put func(worker, window int, bwt []byte, markers []uint32) error, progress func(symbols int64)) ([]uint64, error) {
	count, n, shift := 0, c.text.Symbols, c.opt.WindowShift
	for _, l := range c.lengths {
		count += int(l>>c.opt.AnchorShift) + 1
	}
	anchors := make([]uint64, count)
	var told atomic.Int64
	bwt, err := c.text.BWT(ctx, anchors, func(k int64) { told.Add(k); progress(k) })
	if err != nil {
		return nil, err
	}
	defer mem.Free(bwt)
	progress(int64(n) - told.Load())
	marked := make([]bool, n)
	count = 0
	for _, l := range c.lengths {
		marked[anchors[count]] = true
		count += int(l>>c.opt.AnchorShift) + 1
	}
	return anchors, par.For(ctx, c.opt.Threads, (n-1)>>shift+1, func(worker, w int) error {
		var markers []uint32
		lo, hi := w<<shift, min(n, (w+1)<<shift)
		for i, m := range marked[lo:hi] {
			if m {
				markers = append(markers, uint32(i))
			}
		}
		return put(worker, w, bwt[lo:hi], markers)
	})
}
