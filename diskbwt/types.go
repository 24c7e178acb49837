package diskbwt

import (
	"github.com/slcp/slcp/internal/front"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
)

// Env is what one call may use, here and in packages stages, merge and lcpbuild. The zero
// value gives the defaults. Its fields are:
//
//	Memory   int64                // bytes of working memory; by default 3/4 of what is available
//	Threads  int                  // by default the CPUs allowed
//	Dir      string               // for scratch files; by default beside the files of the call
//	Progress func(symbols int64)  // if not nil, hears from any goroutine of further symbols done
type Env = front.Env

// MemoryError is the error of a call whose Env has too little Memory. Its field What
// names the work, and Need the Memory that would do.
type MemoryError = job.MemoryError

// Geometry is the block sizes of a CSA, as the powers of two WindowShift and AnchorShift.
// The zero value stands for those of every index: 20 and 12.
type Geometry = job.Geometry

// Alphabet is a set of letters and their order. Its method Code(letter byte) (byte, bool)
// gives a letter's place in that order, and Letter(code byte) byte is the inverse.
type Alphabet = alphabet.Alphabet

// The alphabets.
const (
	DNA     = alphabet.DNA     // A, C, G, T and N, in that order
	Protein = alphabet.Protein // * and A to Z
	Bytes   = alphabet.Bytes
)
