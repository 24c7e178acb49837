package pipeline

import (
	"errors"
	"fmt"
	"sort"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/machine"
)

const threadsPerChunk = 4

// BudgetError reports that Options.Memory is too small. The checkpoints are kept.
type BudgetError struct {
	What string
	Need int64 // the value of Options.Memory to resume with
}

func (e *BudgetError) Error() string {
	return fmt.Sprintf("%s does not fit the memory budget; run the same command with --memory %dMiB", e.What, (e.Need+1<<20-1)>>20)
}

// budget divides Options.Memory.
type budget struct {
	total   int64
	threads int
	rig     job.Rig
}

// working is what a stage has once the inputs have been read.
func (b budget) working() int64 {
	if !b.rig.Overhead {
		return b.total
	}
	return b.total - machine.Reserve(b.total)
}

// spool is what the queue of sequences holds.
func (b budget) spool() int64 { return b.total / 32 }

// window is the largest zstd or xz window that the reader accepts.
func (b budget) window() int64 { return b.total / 32 }

// reading is what a stage has while the inputs are being read.
func (b budget) reading() int64 {
	if !b.rig.Overhead {
		return b.total - b.spool()
	}
	return b.working() - b.spool() - seqio.Memory - max(b.window()-8<<20, 0) - frame.WriterMemory
}

// chunkWriter is what writing the CSA of a chunk holds.
func (b budget) chunkWriter() int64 {
	if !b.rig.Overhead {
		return 0
	}
	return frame.WriterMemory + int64(b.threads)*psi.WorkerMemory(b.rig.Geometry.WindowShift)
}

// share is the most that one chunk takes if it can be cut shorter. Induced sorting gains
// little from more than a few threads, so many threads sort several chunks.
func (b budget) share() int64 {
	return b.reading()/int64(max(b.threads/threadsPerChunk, 1)) - b.chunkWriter()
}

// least returns the smallest total whose share is need or more.
func (b budget) least(share func(budget) int64, need int64) int64 {
	return int64(sort.Search(1<<56, func(total int) bool {
		b.total = int64(total)
		return share(b) >= need
	}))
}

// explain turns a stage's lack of memory into the budget that would do. If more input is to
// come, growth is how many times what has been indexed the whole is thought to be.
func (b budget) explain(err error, share func(budget) int64, growth float64) error {
	var short *job.MemoryError
	if !errors.As(err, &short) {
		return err
	}
	need := short.Need
	if short.Grows {
		need = int64(float64(need) * max(growth, 1))
	}
	return &BudgetError{What: short.What, Need: b.least(share, need)}
}
