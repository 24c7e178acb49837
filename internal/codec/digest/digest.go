// Package digest fingerprints a collection so that parts can be hashed in any order
// and the digests of two collections joined without their text.
//
// Each sequence is cut into pieces as the CSA's anchors cut it: full pieces, then a
// last one that is shorter and may be empty. The digest is the polynomial, modulo
// 2^61-1, whose k-th coefficient is the XXH64 of the k-th piece's symbol codes.
package digest

import (
	"math/bits"

	"github.com/cespare/xxhash/v2"
)

const (
	modulus = 1<<61 - 1
	base    = 0x1b873593cc9e2d51
)

// Digest covers a run of pieces. The zero value covers none.
type Digest struct {
	Sum    uint64 `json:"sum"`
	Pieces uint64 `json:"pieces"`
}

// Of returns the digest of one piece.
func Of(codes []byte) Digest { return Digest{xxhash.Sum64(codes) % modulus, 1} }

// Then returns the digest of d's pieces followed by next's.
func (d Digest) Then(next Digest) Digest {
	term := next.Sum % modulus
	for power, e := uint64(base), d.Pieces; e > 0; power, e = multiply(power, power), e/2 {
		if e%2 == 1 {
			term = multiply(term, power)
		}
	}
	return Digest{(d.Sum%modulus + term) % modulus, d.Pieces + next.Pieces}
}

func multiply(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	sum := (hi<<3 | lo>>61) + lo&modulus
	if sum >= modulus {
		sum -= modulus
	}
	return sum
}

// Stream digests sequences as they are read.
type Stream struct {
	digest Digest
	piece  []byte
}

// NewStream returns a stream with pieces of 1<<anchorShift symbols.
func NewStream(anchorShift uint) *Stream { return &Stream{piece: make([]byte, 0, 1<<anchorShift)} }

// Add continues the current sequence.
func (s *Stream) Add(codes []byte) {
	for size := cap(s.piece); len(s.piece)+len(codes) >= size; {
		take := size - len(s.piece)
		piece := codes[:take]
		if take < size {
			piece = append(s.piece, piece...)
		}
		s.digest, s.piece, codes = s.digest.Then(Of(piece)), s.piece[:0], codes[take:]
	}
	s.piece = append(s.piece, codes...)
}

// End ends the current sequence, and returns the digest of all so far.
func (s *Stream) End() Digest {
	s.digest, s.piece = s.digest.Then(Of(s.piece)), s.piece[:0]
	return s.digest
}
