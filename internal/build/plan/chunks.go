package plan

import (
	"github.com/slcp/slcp/internal/sort/chunksort"
	"github.com/slcp/slcp/stages"
)

// threadsPerChunk is about as many as induced sorting gains from. More threads sort more chunks.
const threadsPerChunk = 4

// ChunkShare is the most that one chunk takes if it can be cut shorter.
func (b Budget) ChunkShare() int64 {
	return b.Reading()/int64(max(b.Threads/threadsPerChunk, 1)) - b.ChunkWriter()
}

// Round is the chunks that are sorted side by side, between two turns of merging.
type Round struct {
	Budget Budget
	Chunks int
	taken  int64 // by the chunks and their writers
	last   int64 // by the last chunk
}

// Room is the most that the next chunk may hold.
func (r Round) Room() int64 { return r.Budget.Reading() - r.taken - r.Budget.ChunkWriter() }

// With returns the round after a further chunk that holds this much.
func (r Round) With(memory int64) Round {
	return Round{r.Budget, r.Chunks + 1, r.taken + r.Budget.ChunkWriter() + memory, memory}
}

// Full reports whether every thread has a chunk, or one in what is left would be short.
func (r Round) Full() bool {
	return r.Chunks > 0 && (r.Chunks >= r.Budget.Threads || r.Budget.Reading()-r.taken < r.last)
}

// SortNeed is the allowance to ask for when the sorter needs more than there is: enough to
// sort the longest sequence seen, and then to scan its CSA among all symbols expected.
func (b Budget) SortNeed(sorter, longest, expected int64, sigma int) int64 {
	need := max(sorter, chunksort.InducedMemory(longest+1, sigma)) + b.ChunkWriter()
	need += need / 16 // the same chromosome of a later genome may be a little longer
	return max(need, 2*longest+stages.ScanMemory(b.Geometry, uint64(max(expected, longest))))
}
