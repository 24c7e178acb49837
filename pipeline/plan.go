package pipeline

import (
	"context"
	"io"
	"path/filepath"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/workspace"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/sys/machine"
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
// With NameByFile it reads through tar archives, to check the names of their members.
func PlanBuild(ctx context.Context, index string, inputs []string, o Options) (Plan, error) {
	r, err := newCatalogRun(ctx, index, inputs, o, alphabet.Auto)
	if err != nil {
		return Plan{}, err
	}
	if r.journal, err = journal.Load(r.space, r.config.Threads, r.report.notice); err != nil {
		return Plan{}, err
	}
	if err := r.checkVacant(); err != nil {
		return Plan{}, err
	}
	if o.NameByFile { // A name depends on all other stems, and a tar archive shows its own only when it is read.
		if err := r.listArchives(ctx); err != nil {
			return Plan{}, err
		}
	}
	r.reportCatalog()
	sources := r.catalog.Inputs()
	p := Plan{
		Memory: r.budget.Total, Threads: r.budget.Threads, Work: r.space.Work, Resumes: r.journal.Precious(),
		InputBytes: seqio.TotalSize(sources), LongestSequence: r.budget.LongestSequence(), LargestCSA: r.budget.LargestCSA(),
	}
	disk := p.Work
	for !workspace.Exists(disk) {
		disk = filepath.Dir(disk)
	}
	if p.FreeDisk, err = machine.FreeDisk(disk); err != nil || p.InputBytes == 0 {
		return p, err
	}
	p.Symbols = int64(float64(p.InputBytes) * symbolsPerByte(ctx, sources))
	if o.BothStrands {
		p.Symbols *= 2
	}
	g := r.budget.Guess(p.Symbols, o.ChunkSize, r.config.wish)
	p.ChunkSymbols, p.Chunks = g.ChunkSymbols, g.Chunks
	p.CSABytes, p.IndexBytes, p.DiskBytes = g.CSABytes, g.IndexBytes, g.DiskBytes
	return p, nil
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
			size++
			if first[0] == '@' {
				size /= 2
			}
			symbols, bytes = symbols+float64(size), bytes+float64(4<<20-start.N)
			return nil
		})
	}
	return max(symbols, 1) / max(bytes, 1)
}
