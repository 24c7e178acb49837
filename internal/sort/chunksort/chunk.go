package chunksort

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/sort/pfp"
	"github.com/slcp/slcp/internal/sort/sais"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// Chunk is a run of whole sequences, read and ready to be sorted.
type Chunk struct {
	opt      Options
	lengths  []int64
	memory   int64
	reported int64 // by Cut, as progress

	// It has one of these two.
	parse       *pfp.Parse
	text        *sais.Text
	anchors     int64  // of text
	fingerprint uint64 // of text
}

// Lengths lists the sequences taken.
func (c *Chunk) Lengths() []int64 { return c.lengths }

// Induced reports whether the chunk is sorted by SA-IS. If so, Cut has released none of its text.
func (c *Chunk) Induced() bool { return c.parse == nil }

// Memory bounds what the chunk holds until Close.
func (c *Chunk) Memory() int64 { return c.memory }

// Close frees the chunk. It may be called again.
func (c *Chunk) Close() {
	if c.parse != nil {
		c.parse.Close()
	} else {
		c.text.Close()
	}
}

// Output takes the windows of a BWT as a psi.Builder does: in any order, and on workers
// numbered below Options.Threads. A parsed chunk comes as runs, and any other as codes.
type Output interface {
	PutBWT(worker, window int, codes []byte, markers []uint32) error
	PutRuns(worker, window int, size uint64, symbol uint16, runs []psi.Ones) error
}

// SortInto writes the BWT, and returns the anchors: for each sequence, the rows of the
// suffixes at the multiples of 1<<AnchorShift up to its length. Progress is called from any
// goroutine. Together with Options.Progress it gets the number of rows in all. A chunk is
// sorted only once.
func (c *Chunk) SortInto(ctx context.Context, out Output, progress func(symbols int64)) (anchors []uint64, err error) {
	var left atomic.Int64
	for _, length := range c.lengths {
		left.Add(length + 1)
	}
	advance := func(symbols int64) {
		if symbols > 0 {
			left.Add(-symbols)
			progress(symbols)
		}
	}
	left.Add(-c.reported)
	if c.parse != nil {
		anchors, err = c.parse.Sort(ctx, out.PutRuns, copierOf(out), advance)
	} else {
		anchors, err = c.induce(ctx, out, advance)
	}
	if err != nil {
		return nil, err
	}
	advance(left.Load())
	return anchors, nil
}

// copierOf returns nil for any output but a psi.Builder, which then has no checkpoints.
func copierOf(out Output) pfp.Copier {
	if builder, ok := out.(*psi.Builder); ok {
		return psi.Copies{Builder: builder}
	}
	return nil
}

func (c *Chunk) induce(ctx context.Context, out Output, progress func(symbols int64)) ([]uint64, error) {
	anchors := make([]uint64, c.anchors)
	bwt, err := c.text.BWT(ctx, anchors, c.opt.Checkpoints, c.fingerprint, progress)
	if err != nil {
		return nil, err
	}
	defer mem.Free(bwt)
	c.text.Close()
	return anchors, c.putCodes(ctx, out, bwt, anchors)
}

// putCodes writes a whole BWT. The rows with markers are those of each sequence's first anchor.
func (c *Chunk) putCodes(ctx context.Context, out Output, bwt []byte, anchors []uint64) error {
	markers, err := mem.Alloc[uint32](len(c.lengths))
	if err != nil {
		return err
	}
	defer mem.Free(markers)
	shift := c.opt.WindowShift
	starts := make([]uint32, (len(bwt)-1)>>shift+2)
	eachMarker := func(visit func(window, offset uint64)) {
		first := int64(0)
		for _, length := range c.lengths {
			visit(anchors[first]>>shift, anchors[first]&(1<<shift-1))
			first += length>>c.opt.AnchorShift + 1
		}
	}
	eachMarker(func(window, _ uint64) { starts[window]++ })
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	eachMarker(func(window, offset uint64) {
		starts[window]--
		markers[starts[window]] = uint32(offset)
	})
	return par.For(ctx, c.opt.Threads, len(starts)-1, func(worker, window int) error {
		own := markers[starts[window]:starts[window+1]]
		slices.Sort(own)
		return out.PutBWT(worker, window, bwt[window<<shift:min((window+1)<<shift, len(bwt))], own)
	})
}
