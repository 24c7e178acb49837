package plan

import (
	"math/bits"
	"sort"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sort/chunksort"
	"github.com/slcp/slcp/internal/stages"
)

// typicalSymbols is a size at which costs for each symbol have settled.
const typicalSymbols = 1 << 30

// sortable returns the symbols of DNA that induced sorting takes in this much memory.
func sortable(memory int64) int64 {
	perSymbol := float64(chunksort.InducedMemory(typicalSymbols, alphabet.DNA.Size())) / typicalSymbols
	return max(0, int64(float64(memory)/perSymbol))
}

// LongestSequence is the most symbols that can be sorted as one sequence.
func (b Budget) LongestSequence() int64 { return sortable(b.Reading() - b.ChunkWriter()) }

// LongestRepeat is the most symbols that could be parsed as one sequence if nothing in it were new, or 0 for no limit.
// It is at least a billion, so that a real chromosome is read to its end and the budget for it can be named.
func (b Budget) LongestRepeat() int64 {
	const least, most = 1 << 30, 1 << 48
	if !b.Overhead {
		return 0
	}
	tooLong := func(symbols int) bool { return chunksort.ParsedMemory(int64(symbols), 1, 0) > b.Reading() }
	return max(int64(sort.Search(most, tooLong)), least)
}

// LargestCSA is the size of the largest CSA that can be scanned.
func (b Budget) LargestCSA() int64 {
	return max(0, b.Working()-stages.ScanMemory(b.Geometry, typicalSymbols))
}

// Guess is the course of a build of DNA without repeats, where three rows in four start a run.
type Guess struct {
	ChunkSymbols, Chunks            int64
	CSABytes, IndexBytes, DiskBytes int64 // the last is the peak, the index included
}

// Guess plans a build of that many symbols. A chunk has at most chunkLimit, unless that is 0.
func (b Budget) Guess(symbols, chunkLimit int64, wish Wish) (g Guess) {
	g.ChunkSymbols = max(1, min(symbols, sortable(b.ChunkShare())))
	if chunkLimit > 0 {
		g.ChunkSymbols = min(g.ChunkSymbols, chunkLimit)
	}
	g.Chunks = (symbols + g.ChunkSymbols - 1) / g.ChunkSymbols

	n := max(symbols, 4)
	s := wish.Settle(Shape{}, uint64(n), uint64(n)/4*3)
	g.CSABytes = n / 8 * 7
	g.IndexBytes = g.CSABytes + n/int64(s.SARate)*int64(bits.Len64(uint64(n))+2)/4 + int64(len(s.Kinds))*n/2
	scratch := g.CSABytes + 5*g.ChunkSymbols // a merge writes a second CSA, and sorts its ranks on disk
	if len(s.Kinds) > 0 {
		scratch = max(scratch, 8*n) // the log of the LCP scan, and its samples being sorted by row
	}
	g.DiskBytes = g.IndexBytes + scratch
	return g
}
