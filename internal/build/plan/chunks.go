package plan

import (
	"math"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sort/chunksort"
	"github.com/slcp/slcp/internal/stages"
)

// narrowSymbols is about the most that induced sorting takes in 32-bit entries. Beyond that a
// symbol costs twice the memory, which is better spent on a second chunk beside the first.
const narrowSymbols = math.MaxInt32 / 16 * 15

// ChunkShare is the most that induced sorting takes for a chunk that can be cut shorter.
// It does not depend on the threads, so neither does the number of merges.
func (b Budget) ChunkShare() int64 {
	return min(b.Reading()-b.ChunkWriter(), chunksort.InducedMemory(narrowSymbols, alphabet.DNA.Size()))
}

// mostChunks is how many may be sorted side by side. Each takes a thread, and some open files.
func (b Budget) mostChunks() int {
	// The others are the standard streams, the runtime's, the locks, the inputs and a merge.
	const chunkFiles, otherFiles = 3, 25
	if b.Files == 0 {
		return b.Threads
	}
	return min(b.Threads, max((b.Files-otherFiles-b.SpoolFiles())/chunkFiles, 1))
}

// Round is the chunks that are sorted side by side.
type Round struct {
	Budget Budget
	Chunks int
	taken  int64 // by the chunks and their writers
	last   int64 // by the last chunk
}

// Room is the most that the next chunk may hold.
func (r Round) Room() int64 { return r.Budget.Reading() - r.taken - r.Budget.ChunkWriter() }

// Spare is what the round leaves to the merges that run beside it.
func (r Round) Spare() int64 { return r.Budget.Reading() - r.taken }

// With returns the round after a further chunk that holds this much.
func (r Round) With(memory int64) Round {
	return Round{r.Budget, r.Chunks + 1, r.taken + r.Budget.ChunkWriter() + memory, memory}
}

// Full reports whether no further chunk can be sorted beside these, or one in what is left would be short.
func (r Round) Full() bool {
	return r.Chunks > 0 && (r.Chunks >= r.Budget.mostChunks() || r.Room() < r.last)
}

// SortNeed is the allowance to ask for when the sorter needs more than there is: enough to
// sort the longest sequence seen, and then to scan its CSA among all symbols expected.
func (b Budget) SortNeed(sorter, longest, expected int64, sigma int) int64 {
	need := max(sorter, chunksort.InducedMemory(longest+1, sigma)) + b.ChunkWriter()
	need += need / 16 // the same chromosome of a later genome may be a little longer
	return max(need, 2*longest+stages.ScanMemory(b.Geometry, uint64(max(expected, longest))))
}
