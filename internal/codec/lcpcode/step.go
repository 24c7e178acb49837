package lcpcode

import (
	"math/bits"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/sys/par"
)

// Step says that PLCP[Last] = Value, and PLCP[i] = PLCP[i+1] + 1 back to the step before.
//
// The steps of a window of at most 2^20 positions are its strictly minimal values in rising
// order of Last, and one for its last position. Last counts from the start of the window.
// Value is at most 2^48.
type Step struct {
	Last  uint32
	Value uint64
}

// end is i + PLCP[i] for every position i of the step.
func (s Step) end() uint64 { return uint64(s.Last) + s.Value }

// survey returns the number of positions that steps cover and their greatest value. It panics
// on steps that no PLCP array has, which would otherwise be stored as wrong values.
func survey(steps []Step) (size, greatest uint64) {
	last := steps[0]
	greatest = last.end()
	for _, s := range steps[1:] {
		if s.Last <= last.Last || s.end() <= last.end() {
			panic(par.Bug("lcpcode: steps are out of order or not strictly minimal"))
		}
		greatest = max(greatest, s.end()-uint64(last.Last)-1)
		last = s
	}
	return uint64(last.Last) + 1, greatest
}

func widthOf(v uint64) uint64 { return uint64(bits.Len64(v)) }

// field reads width bits, fewer than 64, from bit pos on.
func field(words []uint64, pos, width uint64) uint64 {
	return succinct.Peek(words, pos) & (1<<(width&63) - 1)
}

// streamWords is the size of a bit stream, with the spare word that reading and writing it need.
func streamWords(size uint64) uint64 { return size/64 + 2 }

// setBits sets count bits from bit pos on.
func setBits(words []uint64, pos, count uint64) {
	for ; count >= 64; pos, count = pos+64, count-64 {
		succinct.Put(words, pos, ^uint64(0))
	}
	succinct.Put(words, pos, 1<<(count&63)-1)
}
