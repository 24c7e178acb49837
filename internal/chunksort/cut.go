// Package chunksort turns a chunk of whole sequences into its BWT.
package chunksort

import (
	"context"
	"slices"
)

// Cutter cuts successive chunks from one input. The zero value is ready.
type Cutter struct{}

// Chunk is a run of whole sequences, read and ready to be sorted.
type Chunk struct {
	opt     Options
	lengths []int64
	text    []byte
}

// InducedMemory is the memory that sorts this many symbols by SA-IS.
func InducedMemory(symbols int64, _ int) int64 { return 5*symbols + 1<<16 }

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
		chunk.lengths, n = append(chunk.lengths, length), n+length+1
	}
	chunk.text = make([]byte, n-int64(len(chunk.lengths)))
	if got, err := seqs.ReadAt(chunk.text, 0); got < len(chunk.text) {
		return nil, err
	}
	return chunk, nil
}

// Lengths lists the sequences taken.
func (c *Chunk) Lengths() []int64 { return c.lengths }

// Memory bounds what the chunk holds until Close.
func (c *Chunk) Memory() int64 { return InducedMemory(int64(len(c.text)+len(c.lengths)), c.opt.Sigma) }

// Method tells how the chunk will be sorted.
func (c *Chunk) Method() Method { return Induced }

// Close frees the chunk.
func (c *Chunk) Close() { c.text = nil }

// Sort passes each BWT window to put and returns the anchors.
func (c *Chunk) Sort(_ context.Context, put func(worker, window int, bwt []byte, markers []uint32) error, progress func(symbols int64)) ([]uint64, error) {
	var text, sa, marked []int
	m, rest := len(c.lengths), c.text
	for i, length := range c.lengths {
		for at := int64(0); at <= length; at += 1 << c.opt.AnchorShift {
			marked = append(marked, len(text)+int(at))
		}
		for _, s := range rest[:length] {
			text = append(text, m+int(s))
		}
		text, rest = append(text, i), rest[length:]
	}
	n, rank := len(text), slices.Clone(text)
	for i := range n {
		sa = append(sa, i)
	}
	for h := 1; ; h *= 2 {
		order := func(a, b int) int {
			if rank[a] != rank[b] {
				return rank[a] - rank[b]
			}
			return rank[(a+h)%n] - rank[(b+h)%n]
		}
		slices.SortFunc(sa, order)
		next := make([]int, n)
		for i := 1; i < n; i++ {
			next[sa[i]] = next[sa[i-1]] + min(order(sa[i], sa[i-1]), 1)
		}
		if rank = next; rank[sa[n-1]] == n-1 {
			break
		}
	}
	for w := 0; w<<c.opt.WindowShift < n; w++ {
		rows := sa[w<<c.opt.WindowShift : min(n, (w+1)<<c.opt.WindowShift)]
		bwt, markers := make([]byte, len(rows)), []uint32(nil)
		for i, p := range rows {
			s := text[(p+n-1)%n]
			if bwt[i] = byte(s - m); s < m {
				markers = append(markers, uint32(i))
			}
		}
		if err := put(0, w, bwt, markers); err != nil {
			return nil, err
		}
		progress(int64(len(rows)))
	}
	anchors := make([]uint64, len(marked))
	for i, p := range marked {
		anchors[i] = uint64(rank[p])
	}
	return anchors, nil
}
