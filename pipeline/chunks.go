package pipeline

import (
	"context"
	"errors"
	"fmt"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/errgroup"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sort/chunksort"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/stages"
)

// sort empties the spool in rounds: as many chunks as fit are sorted side by side, and
// then the merges that are due have the memory.
func (in *intake) sort(ctx context.Context) error {
	in.sorting.advance(in.indexed())
	for {
		_, more, err := in.spool.Front(ctx)
		if err != nil || !more {
			return err
		}
		if a := in.reader.Alphabet(); in.BothStrands && a != alphabet.DNA {
			return errStrands(a)
		}
		if err = in.mergeDue(ctx); err == nil {
			err = in.round(ctx)
		}
		if err != nil {
			return in.budget.explain(err, budget.reading, in.growth())
		}
	}
}

// mergeDue also stops the build as soon as the CSA is too large to be scanned.
func (in *intake) mergeDue(ctx context.Context) error {
	in.merging.expect(in.expecting.Load())
	if err := in.mergeParts(ctx, in.budget.reading(), false, in.merging); err != nil {
		return err
	}
	for _, p := range in.parts() {
		if _, err := (job.Env{Memory: in.budget.working()}).Hold("the CSA", p.Size, stages.ScanMemory(in.geometry, p.Symbols)); err != nil {
			return err
		}
	}
	return nil
}

// indexed returns the symbols of the input that are in parts.
func (in *intake) indexed() (symbols int64) {
	for _, p := range in.parts() {
		symbols += int64(p.Symbols)
	}
	if in.base != nil {
		symbols -= int64(in.base.csa.Symbols)
	}
	return symbols
}

// growth guesses how many times what has been indexed the whole collection is.
func (in *intake) growth() float64 {
	base, expecting := int64(1), in.expecting.Load()
	if in.base != nil {
		base = int64(in.base.csa.Symbols)
	}
	if expecting == 0 {
		expecting = 2 * in.symbols.Load()
	}
	return float64(base+expecting) / float64(base+in.indexed())
}

func (in *intake) round(ctx context.Context) error {
	env := in.env(0, in.sorting.advance)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		free := in.budget.reading()
		for started := range in.Threads {
			first, more, err := in.spool.Front(ctx)
			if err != nil || !more {
				return err
			}
			free -= in.budget.chunkWriter()
			chunk, err := in.cut(ctx, free)
			var short *job.MemoryError
			if errors.As(err, &short) {
				if started > 0 {
					return nil // the next round has all the memory
				}
				return in.shortOfSort(short.Need)
			} else if err != nil {
				return err
			}
			last, held := in.spool.Drop(len(chunk.Lengths())), chunk.Memory()
			in.summary.Chunks++
			group.Go(func() error {
				p := part{Lo: first.Number, Hi: last.Number + 1, Own: true}
				if err := stages.Sort(ctx, env, chunk, in.reader.Alphabet(), in.geometry, in.pathOf(p)); err != nil {
					return err
				}
				return in.commitPart(p, mark{Sequences: p.Hi, Print: last.Print})
			})
			if free -= held; free < held {
				break // a chunk in what is left would be short
			}
		}
		return nil
	})
	return group.Wait()
}

func (in *intake) cut(ctx context.Context, memory int64) (*chunksort.Chunk, error) {
	return chunksort.Cut(ctx, in.spool, chunksort.Options{
		Sigma: in.reader.Alphabet().Size(), Memory: memory, Share: in.budget.share(), MaxSymbols: in.ChunkSize,
		Threads: in.Threads, WindowShift: in.geometry.WindowShift, AnchorShift: in.geometry.AnchorShift,
	})
}

// shortOfSort asks for enough to sort the longest sequence seen, and then to scan its CSA.
func (in *intake) shortOfSort(need int64) error {
	longest := in.spool.Longest()
	record := longest.Number
	if in.BothStrands {
		record /= 2
	}
	need = max(need, chunksort.InducedMemory(longest.Length+1, in.reader.Alphabet().Size())) + in.budget.chunkWriter()
	need += need / 16 // the same chromosome of a later genome may be a little longer
	all := max(in.expecting.Load(), longest.Length)
	return &job.MemoryError{
		What: fmt.Sprintf("sorting record %d, of %s symbols,", record+1, humanize.Comma(longest.Length)),
		Need: max(need, 2*longest.Length+stages.ScanMemory(in.geometry, uint64(all))),
	}
}
