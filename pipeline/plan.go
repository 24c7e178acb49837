package pipeline

import (
	"context"
	"io"
	"math/bits"
	"path/filepath"

	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/sort/chunksort"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/stages"
)

// Plan is what Build would do. R is known only after sorting, so whatever depends on it
// is a guess, made for a collection in which nothing repeats.
type Plan struct {
	Memory   int64 // the budget
	Threads  int
	Work     string // the folder for checkpoints
	FreeDisk int64  // there, in bytes
	Resumes  bool   // whether checkpoints of an earlier run are there

	InputBytes      int64 // 0 if an input is a pipe; then all the guesses are 0 too
	LongestSequence int64 // the most symbols that the budget can sort as one sequence
	LargestCSA      int64 // in bytes, that the budget can scan

	// Guesses.
	Symbols, ChunkSymbols, Chunks   int64
	CSABytes, IndexBytes, DiskBytes int64 // the last is the peak, the index included
}

// PlanBuild checks the arguments as Build does and returns its plan. It writes nothing.
func PlanBuild(ctx context.Context, index string, inputs []string, o Options) (Plan, error) {
	r, sources, err := newReadingRun(ctx, index, inputs, o)
	if err != nil {
		return Plan{}, err
	}
	if err := r.load(); err != nil {
		return Plan{}, err
	}
	if err := r.checkVacant(); err != nil {
		return Plan{}, err
	}
	p := Plan{Memory: r.Memory, Threads: r.Threads, Work: r.work, Resumes: r.journal.precious(), InputBytes: seqio.TotalSize(sources)}
	disk := r.work
	for !exists(disk) {
		disk = filepath.Dir(disk)
	}
	if p.FreeDisk, err = machine.FreeDisk(disk); err != nil {
		return p, err
	}
	const probe, sigma = 1 << 30, 5
	perSymbol := float64(chunksort.InducedMemory(probe, sigma)) / probe
	p.LongestSequence = max(0, int64(float64(r.budget.reading()-r.budget.chunkWriter())/perSymbol))
	p.LargestCSA = max(0, r.budget.working()-stages.ScanMemory(r.geometry, probe))
	if p.InputBytes == 0 {
		return p, nil
	}
	if p.Symbols = int64(float64(p.InputBytes) * symbolsPerByte(ctx, sources)); r.BothStrands {
		p.Symbols *= 2
	}
	p.ChunkSymbols = max(1, min(p.Symbols, int64(float64(r.budget.share())/perSymbol)))
	if r.ChunkSize > 0 {
		p.ChunkSymbols = min(p.ChunkSymbols, r.ChunkSize)
	}
	p.Chunks = (p.Symbols + p.ChunkSymbols - 1) / p.ChunkSymbols
	r.guessDisk(&p)
	return p, nil
}

// guessDisk uses the costs of DNA without repeats, where three rows in four start a run.
func (r *run) guessDisk(p *Plan) {
	n := max(p.Symbols, 4)
	s := r.shape(shape{}, uint64(n), uint64(n)/4*3)
	p.CSABytes = n / 8 * 7
	p.IndexBytes = p.CSABytes + n/int64(s.SARate)*int64(bits.Len64(uint64(n))+2)/4 + int64(len(s.Kinds))*n/2
	scratch := p.CSABytes + 5*p.ChunkSymbols // a merge writes a second CSA, and spills its ranks
	if len(s.Kinds) > 0 {
		scratch = max(scratch, 8*n) // the log of the LCP scan, and its samples being sorted by row
	}
	p.DiskBytes = p.IndexBytes + scratch
}

// symbolsPerByte looks at the start of a few inputs, to allow for compression and for FASTQ.
func symbolsPerByte(ctx context.Context, inputs []seqio.Input) float64 {
	var symbols, bytes float64
	for i := 0; i < len(inputs); i += len(inputs)/8 + 1 {
		// What cannot be read here is for the build to report.
		_ = inputs[i].Read(ctx, func(int64) {}, func(file io.Reader) error {
			start := &io.LimitedReader{R: file, N: 4 << 20}
			text, err := seqio.Unpack(inputs[i].Label(), start)
			if err != nil {
				return err
			}
			var first [1]byte
			_, _ = io.ReadFull(text, first[:])
			size, _ := io.Copy(io.Discard, io.LimitReader(text, 256<<20)) // it is cut short on purpose
			if size++; first[0] == '@' {
				size /= 2
			}
			symbols, bytes = symbols+float64(size), bytes+float64(4<<20-start.N)
			return nil
		})
	}
	return max(symbols, 1) / max(bytes, 1)
}
