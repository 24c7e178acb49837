// Package digest fingerprints a collection so that parts can be hashed in any order
// and the digests of two collections joined without their text.
//
// Each sequence is cut into pieces as the CSA's anchors cut it: full pieces, then a
// last one that is shorter and may be empty. The digest is the polynomial, modulo
// 2^61-1, whose k-th coefficient is the XXH64 of the k-th piece's symbol codes.
//
// A digest also holds the residue of the same text, which is weaker but may be cut anywhere, as a proof needs.
package digest

import (
	"math/bits"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/codec/residue"
)

const (
	modulus = 1<<61 - 1
	base    = 0x1b873593cc9e2d51
)

// Digest covers a run of pieces. The zero value covers none.
type Digest struct {
	Sum    uint64 `json:"sum"`
	Pieces uint64 `json:"pieces"`
	// Residue is zero if any of the pieces come from a release that took none.
	Residue residue.Residue `json:"residue,omitzero"`
}

// HasResidue reports whether the residue is known.
func (d Digest) HasResidue() bool { return d.Pieces == 0 || d.Residue.Symbols > 0 }

// Admits reports whether found is d, but for a residue that d lacks.
func (d Digest) Admits(found Digest) bool {
	if !d.HasResidue() {
		found.Residue = d.Residue
	}
	return found == d
}

// Of returns the digest of one piece. The last of a sequence has a marker after it.
func Of(codes []byte, last bool) Digest {
	d := Digest{xxhash.Sum64(codes) % modulus, 1, residue.Of(codes)}
	if last {
		d.Residue = d.Residue.Then(residue.Marker())
	}
	return d
}

// Then returns the digest of d's pieces followed by next's.
func (d Digest) Then(next Digest) Digest {
	c := NewChain(d)
	c.Add(next)
	return c.digest
}

// power returns base to the power of e.
func power(e uint64) uint64 {
	product := uint64(1)
	for square := uint64(base); e > 0; square, e = multiply(square, square), e/2 {
		if e%2 == 1 {
			product = multiply(product, square)
		}
	}
	return product
}

func multiply(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	sum := (hi<<3 | lo>>61) + lo&modulus
	if sum >= modulus {
		sum -= modulus
	}
	return sum
}

// Chain is a digest that grows at less cost than by Then.
type Chain struct {
	digest Digest
	weight uint64 // of the next piece
}

// NewChain returns one that starts with d.
func NewChain(d Digest) Chain {
	return Chain{Digest{d.Sum % modulus, d.Pieces, d.Residue}, power(d.Pieces)}
}

// Add appends the pieces of next.
func (c *Chain) Add(next Digest) {
	var joined residue.Residue
	if c.digest.HasResidue() && next.HasResidue() {
		joined = c.digest.Residue.Then(next.Residue)
	}
	c.digest = Digest{(c.digest.Sum + multiply(next.Sum%modulus, c.weight)) % modulus, c.digest.Pieces + next.Pieces, joined}
	c.weight = multiply(c.weight, power(next.Pieces))
}

// Digest returns that of all pieces so far.
func (c *Chain) Digest() Digest { return c.digest }

// OfPieces returns the digest of whole pieces of 1<<anchorShift symbols, and of a last one if they end a sequence.
func OfPieces(codes []byte, anchorShift uint, ends bool) Digest {
	c, size := NewChain(Digest{}), 1<<anchorShift
	for ; len(codes) >= size; codes = codes[size:] {
		c.Add(Of(codes[:size], false))
	}
	if ends {
		c.Add(Of(codes, true))
	}
	return c.digest
}
