// Package plan makes the decisions of a build: the allowance of each stage, the chunks,
// the order of the merges, and the shape of the index. Every function is pure, so a build
// of any size can be played through without its data.
package plan

import (
	"sort"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/stages"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/machine"
)

// freeWindow is the zstd or xz window that seqio.Memory pays for.
const freeWindow = 8 << 20

// Budget divides the memory of a process among the stages. All sizes are in bytes.
type Budget struct {
	Total    int64
	Threads  int
	Files    int // that may be open; 0 for any number
	Geometry job.Geometry
	Overhead bool // whether the process and its fixed buffers count, as in job.Rig

	Catalog int64 // what the list of the input files holds
	Streams bool  // whether tar archives or pipes may yet add to that list
	Source  Source
}

// Members is what the members of tar archives and pipes may add to the list of the input files as they are read.
func (b Budget) Members() int64 { return b.Total / 32 }

// Working is what a stage has once the inputs have been read.
func (b Budget) Working() int64 {
	if !b.Overhead {
		return b.Total
	}
	held := machine.Reserve(b.Total) + b.Catalog
	if b.Streams {
		held += b.Members()
	}
	return b.Total - held
}

// Spool is what the queue of sequences holds.
func (b Budget) Spool() int64 { return b.Total / 32 }

// SpoolFiles is how many files the queue lies in, so that many threads can write to it.
func (b Budget) SpoolFiles() int {
	const threadsPerFile, most, openPerFile = 4, 8, 128
	files := min(b.Threads/threadsPerFile, most)
	if b.Files > 0 {
		files = min(files, b.Files/openPerFile)
	}
	return max(files, 1)
}

// ReadAhead is how many symbols may wait on disk while the chunks before them are sorted.
func (b Budget) ReadAhead() int64 { return min(b.Total, 1<<30) / 2 }

// Window is the largest zstd or xz window that the reader accepts.
func (b Budget) Window() int64 { return b.Total / 32 }

// Decoders is what decompressing several inputs, or the blocks of one, side by side may hold.
func (b Budget) Decoders() int64 { return min(b.Total/128, 32<<20) }

// Reading is what a stage has while the inputs are being read.
func (b Budget) Reading() int64 {
	if !b.Overhead {
		return b.Total - b.Spool()
	}
	return b.Working() - b.Sources() - b.Spool() - seqio.Memory - b.Decoders() - max(b.Window()-freeWindow, 0) - frame.WriterMemory
}

// writers is how many threads may write the CSA of a chunk. It follows the budget alone,
// so that more threads never mean shorter chunks.
func (b Budget) writers() int64 {
	return min(max(b.Total/128/psi.WorkerMemory(b.Geometry.WindowShift), 4), 256)
}

// ChunkThreads is how many threads work on one chunk.
func (b Budget) ChunkThreads() int { return min(b.Threads, int(b.writers())) }

// ChunkWriter is what writing the CSA of a chunk holds.
func (b Budget) ChunkWriter() int64 {
	if !b.Overhead {
		return 0
	}
	return frame.WriterMemory + b.writers()*psi.WorkerMemory(b.Geometry.WindowShift)
}

// Allowance is one of the methods that give a part of a budget, such as Budget.Reading.
type Allowance func(Budget) int64

// Least returns the smallest total at which an allowance is need or more.
func (b Budget) Least(allowance Allowance, need int64) int64 {
	return int64(sort.Search(1<<56, func(total int) bool {
		b.Total = int64(total)
		return allowance(b) >= need
	}))
}

// Advise returns the total to ask for when an allowance fell short of need, and the collection is
// to grow by some factor. The most is for CSAs that grow in step with it. Those of a pangenome hardly
// grow at all, so the advice stays within twice what is known to be needed.
func (b Budget) Advise(allowance Allowance, need int64, growth float64) (advised, most int64) {
	fixed := min(stages.ScanMemory(b.Geometry, typicalSymbols), need)
	least := b.Least(allowance, need)
	known := b.Least(Budget.Working, need) // need has a margin, so twice this could be too much
	most = b.Least(allowance, fixed+int64(float64(need-fixed)*max(growth, 1)))
	return min(most, max(2*b.Total, known+known/2, least)), most
}

// ForImport returns the total to ask for when walking an imported BWT of so many symbols fell short of need,
// which has its CSA. It does for the stages after the walk too. A level of a ladder may be half as large again as the CSA.
func (b Budget) ForImport(need int64, symbols uint64) int64 {
	return max(b.Least(Budget.Reading, need), b.Least(Budget.Working, need+need/2+stages.ScanMemory(b.Geometry, symbols)))
}

// Growth guesses how many times what has been indexed the whole collection is. The symbols
// are those of the index that is added to, those of the input that are indexed and that are
// read, and those expected of all the input, or 0 for a pipe.
func Growth(base, indexed, read, expected int64) float64 {
	if expected == 0 {
		expected = 2 * read
	}
	base = max(base, 1)
	return float64(base+expected) / float64(base+indexed)
}
