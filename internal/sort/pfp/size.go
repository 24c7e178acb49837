package pfp

import (
	"math"

	"github.com/slcp/slcp/internal/sort/sais"
)

// size is what the memory of a sort depends on.
type size struct {
	sequences, symbols, anchors int
	phrases                     int // distinct ones
	letters, seeds              int // in the dictionary, with a marker after each phrase
	parsed                      int // entries in the parse
}

// wideFrom is the size of a dictionary that needs 64-bit positions. Tests lower it.
var wideFrom = math.MaxInt32

// maxCount leaves room for one more block below the limit of an int32.
const maxCount = math.MaxInt32 - 1<<20

func (s *size) fits(src *Source) bool {
	return max(s.parsed, s.anchors, s.phrases+s.sequences) < maxCount && s.memory(src, false) <= src.Memory
}

func (s *size) shape(src *Source) sais.Shape {
	return sais.Shape{Sigma: src.Sigma, Symbols: s.letters, Sequences: s.phrases, Seeds: s.seeds}
}

// memory returns the peak, with the parse and the dictionary sorted together or in turn.
func (s *size) memory(src *Source, together bool) int64 {
	k, d, p, position := int64(s.phrases), int64(s.letters), int64(s.parsed), int64(4)
	if s.letters >= wideFrom {
		position = 8
	}
	shape := s.shape(src)
	text, dictionarySort := shape.TextMemory(), shape.Memory(int(position))
	count, size := blocksFor(*src)
	lists, parseSort := 5*p, 8*p+4*int64(s.spare())
	sorts := max(text+parseSort, dictionarySort+lists)
	if together {
		sorts = dictionarySort + parseSort
	}
	workers, each := s.writers(src)
	always := 8*int64(s.sequences) + 24*int64(s.anchors) + 24*k + 16<<10 // lengths, anchors, phrases, names
	return always + max(
		2*d+8*p+tableBytes*k+int64(blockBytes*count*size), // Read, as its arrays move
		2*d+4*p+48*k+text+d/4+int64(8<<orderBits(s.phrases))*2,
		sorts,
		text+lists+(position+2)*d+d/64,
		text+lists+position*d+d/64+int64(workers)*each,
	)
}

// spare returns the scratch for sorting the parse. Its first bytes are used again afterwards.
func (s *size) spare() int { return max(s.parsed/2, 2*(s.phrases+s.sequences)) }

// mergeRoom returns how many occurrences a writer can put in order at once.
func (s *size) mergeRoom() int { return s.phrases/16 + minMergeRoom }

// minMergeRoom is a variable so that tests can lower it.
var minMergeRoom = 1024

// writers returns how many workers write windows, and the memory of each.
func (s *size) writers(src *Source) (workers int, each int64) {
	window := min(s.symbols, 1<<src.WindowShift)
	each = int64(window + runSlack + 4*min(window, s.sequences) + 12*s.mergeRoom() + 64)
	return int(max(1, min(int64(src.Threads), src.Memory/8/each))), each
}
