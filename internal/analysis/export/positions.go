package export

import (
	"cmp"
	"compress/gzip"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/bits"
	"strconv"

	"github.com/slcp/slcp/internal/disk/outfile"
	"github.com/slcp/slcp/internal/input/foreign"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// sampleShift gives ropebwt3's own rate: one row in 256 has a sample.
	sampleShift = 8
	// sampleBatch is how many a task looks up.
	sampleBatch = 4096
	// bufferBytes is for the three files and for gzip.
	bufferBytes = 2 << 20
)

// PositionsMemory returns what Positions holds beside the index and its workers.
func PositionsMemory(source *arrays.Source) int64 { return 8*int64(source.CSA.Sequences) + bufferBytes }

// Positions is the writing of an FMD with the two files from which ropebwt3 tells where a match is.
// The index has both strands.
type Positions struct {
	Source *arrays.Source
	Held   int64 // bytes that the caller holds, those for names included
	Warn   func(message string)
}

// Write makes path, path.ssa and path.len.gz. The first appears last. It reports n symbols of progress.
func (p *Positions) Write(ctx context.Context, env job.Env, path string) error {
	held := p.Held + PositionsMemory(p.Source)
	needs := arrays.Needs{Resident: arrays.SuffixFiles(p.Source.Index), Fixed: held, Worker: arrays.CursorMemory + 8*sampleBatch}
	plan, err := needs.Fit(p.Source.Index, env)
	runs := arrays.Request{Arrays: []arrays.Array{arrays.BWT}, To: p.Source.CSA.Symbols, Reserve: held}
	if err := arrays.Worst(err, p.Source.Fits(env, runs)); err != nil {
		return arrays.Widen(err)
	}
	set := outfile.Set{FS: env.FS}
	defer set.Discard()
	fmd, errFMD := set.CreateAt(path)
	samples, errSamples := set.Create(path + ".ssa")
	lengths, errLengths := set.Create(path + ".len.gz")
	if err := cmp.Or(errFMD, errSamples, errLengths); err != nil {
		return err
	}
	if err := p.writeLengths(ctx, lengths); err != nil {
		return err
	}
	n := p.Source.CSA.Symbols
	if err := writeRuns(ctx, env.Part(n/2, n), p.Source, held, foreign.NewFMDWriter(fmd)); err != nil {
		return err
	}
	if err := p.writeSamples(ctx, env.Part(n-n/2, p.samples()), plan, samples); err != nil {
		return err
	}
	return set.Publish()
}

// writeLengths writes the name and the length of each record.
func (p *Positions) writeLengths(ctx context.Context, out io.Writer) error {
	packed := gzip.NewWriter(out)
	var line []byte
	var length, empty uint64
	for record := range p.Source.Names.Len {
		err := p.Source.Guard(func() {
			line, length = foreign.AppendWord(line[:0], p.Source.Names.Name(record)), p.Source.CSA.Text.Length(2*record)
		})
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if length > math.MaxInt32 {
			return fmt.Errorf("record %d of %s has %d letters, and ropebwt3 gives positions only in records of up to %d; leave out --positions",
				record+1, p.Source.Dir(), length, math.MaxInt32)
		}
		if length == 0 {
			length, empty = 1, empty+1
		}
		line = append(strconv.AppendUint(append(line, '\t'), length, 10), '\n')
		if _, err := packed.Write(line); err != nil {
			return err
		}
	}
	if empty > 0 {
		p.Warn(fmt.Sprintf("empty records, of which there are %d, have the length 1 in the .len.gz file, as ropebwt3 would otherwise give no positions at all", empty))
	}
	return packed.Close()
}

// samples returns how many there are. The markers' rows have none.
func (p *Positions) samples() uint64 {
	return (p.Source.CSA.Symbols - p.Source.CSA.Sequences + 1<<sampleShift - 1) >> sampleShift
}

// sequenceBits is the width of a sequence's number in a sample, below the offset.
func (p *Positions) sequenceBits() int { return max(1, bits.Len64(p.Source.CSA.Sequences-1)) }

// writeSamples writes ropebwt3's sampled suffix array, and reports each sample as progress.
func (p *Positions) writeSamples(ctx context.Context, env job.Env, plan *arrays.Plan, out io.Writer) error {
	count := p.samples()
	if err := plan.Start(ctx, count); err != nil {
		return err
	}
	header := binary.LittleEndian.AppendUint32([]byte("SSA\x01"), sampleShift)
	header = binary.LittleEndian.AppendUint32(header, uint32(p.sequenceBits()))
	header = binary.LittleEndian.AppendUint64(header, p.Source.CSA.Sequences)
	if _, err := out.Write(binary.LittleEndian.AppendUint64(header, count)); err != nil {
		return err
	}
	if err := p.writeStarts(out); err != nil {
		return err
	}
	batches := make([][]uint64, plan.Threads)
	produce := func(worker, task int) (err error) {
		first := uint64(task) * sampleBatch
		batches[worker], err = p.lookUp(batches[worker][:0], first, min(first+sampleBatch, count))
		env.Advance(uint64(len(batches[worker])))
		return err
	}
	consume := func(worker, _ int) error {
		_, err := out.Write(mem.Cast[byte](batches[worker]))
		return err
	}
	return par.Ordered(ctx, plan.Threads, int((count+sampleBatch-1)/sampleBatch), produce, consume)
}

// writeStarts writes which sequence starts at each marker of the BWT.
func (p *Positions) writeStarts(out io.Writer) error {
	csa := p.Source.CSA
	starts, err := mem.Alloc[uint64](int(csa.Sequences))
	if err != nil {
		return err
	}
	defer mem.Free(starts)
	err = p.Source.Guard(func() {
		for marker := range csa.Sequences {
			starts[csa.BWT.Rank(0, csa.Text.After(marker))] = (marker + 1) % csa.Sequences
		}
	})
	if err == nil {
		_, err = out.Write(mem.Cast[byte](starts))
	}
	return err
}

// lookUp puts the samples [from, to) in an empty batch.
func (p *Positions) lookUp(batch []uint64, from, to uint64) ([]uint64, error) {
	csa, width := p.Source.CSA, p.sequenceBits()
	for sample := from; sample < to; sample++ {
		batch = append(batch, csa.Sequences+sample<<sampleShift)
	}
	if err := p.Source.Lookup(arrays.SA, batch); err != nil {
		return nil, err
	}
	return batch, p.Source.Guard(func() {
		for i, position := range batch {
			sequence := csa.Text.Sequence(position)
			batch[i] = (position-csa.Text.Start(sequence))<<width | sequence
		}
	})
}
