package arrays

import (
	"context"
	"slices"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
)

const (
	// maxBlockShift makes a block long enough to fill the lanes, and short enough for the cache.
	maxBlockShift = 18
	// BytesPerRead is a quarter of a checksummed page: one random read for each finds nearly all pages.
	BytesPerRead = 16 << 10
)

// FitThreads returns how many threads may hold so many bytes each, beside what the process holds.
// Those after the first take at most half of what is left.
func FitThreads(env job.Env, held, each int64) int {
	left := max(Usable(env.Memory)-held-each, 0)
	return int(min(int64(env.Threads), 1+left/2/each))
}

// Needs is the memory that a parallel read takes.
type Needs struct {
	Resident []*frame.File         // read all over
	Streamed map[*frame.File]int64 // read in order: how much one task makes resident
	Fixed    int64
	Worker   int64
}

// Stream notes that each task reads one window of a table.
func (n *Needs) Stream(table *frame.Table) {
	n.stream(table.File, 2*table.Size()/int64(table.Len())+3*mem.HugePage)
}

func (n *Needs) stream(file *frame.File, task int64) {
	if n.Streamed == nil {
		n.Streamed = map[*frame.File]int64{}
	}
	n.Streamed[file] = task
}

// StreamBWT notes that each task decodes a range of the BWT, which lies in one part of the file for each symbol.
func (n *Needs) StreamBWT(x *store.Index) {
	n.stream(x.CSA.File, int64(x.CSA.BWT.Symbols())*3*mem.HugePage)
}

// Walk notes that each task reads a span of the text.
func (n *Needs) Walk(x *store.Index) {
	n.Resident = append(n.Resident, x.CSA.File)
	n.Stream(x.Samples.Table)
	n.Worker += walk.ReaderMemory + CursorMemory
}

func (n *Needs) total(x *store.Index, threads int) int64 {
	sum := n.Fixed + int64(threads)*n.Worker
	for _, file := range x.Mapped {
		if slices.Contains(n.Resident, file) {
			sum += file.Size()
		} else {
			sum += min(file.Size(), int64(threads)*n.Streamed[file])
		}
	}
	return sum
}

// Plan is how a read keeps to its budget.
type Plan struct {
	Threads  int
	Spare    int64 // memory left over
	resident []*frame.File
	evicted  []*frame.File
}

// Fit returns the plan with the most threads that fits, or a *job.MemoryError.
// env.Memory is the budget of the whole process.
func (n *Needs) Fit(x *store.Index, env job.Env) (*Plan, error) {
	p := &Plan{Threads: max(env.Threads, 1), resident: n.Resident}
	for p.Threads > 1 && n.total(x, p.Threads) > Usable(env.Memory) {
		p.Threads--
	}
	need := n.total(x, p.Threads)
	books := job.NewLedger(ForWork(env))
	if books.Take(need); books.Left() < 0 {
		return nil, HoldForLookups(x, env.Memory, need)
	}
	var others int64
	for _, file := range x.Mapped {
		if !slices.Contains(n.Resident, file) {
			p.evicted, others = append(p.evicted, file), others+file.Size()
		}
	}
	if others <= books.Left()/4 { // with room to spare, leave other readers their pages
		p.evicted = nil
		books.Take(others)
	}
	p.Spare = books.Left()
	return p, nil
}

// Start drops what earlier reads left resident. If that many random reads
// would touch all of a resident file anyway, it checks the file beforehand.
func (p *Plan) Start(ctx context.Context, reads uint64) error {
	p.Release()
	for _, file := range p.resident {
		if reads >= uint64(file.Size())/BytesPerRead {
			if err := file.Load(ctx, p.Threads); err != nil {
				return err
			}
		}
	}
	return nil
}

// AdviseHuge asks for huge pages under the resident files, for reads whose number is not known.
func (p *Plan) AdviseHuge() {
	for _, file := range p.resident {
		frame.AdviseHuge(file)
	}
}

// Release follows each task: it takes the streamed files out of resident memory.
func (p *Plan) Release() {
	for _, file := range p.evicted {
		file.Evict()
	}
}
