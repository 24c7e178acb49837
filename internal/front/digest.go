package front

import "github.com/slcp/slcp/internal/codec/digest"

// Digest is digest.Digest as it was released, without the residue.
type Digest struct {
	Sum    uint64 `json:"sum"`
	Pieces uint64 `json:"pieces"`
}

// DigestOf leaves out the residue.
func DigestOf(d digest.Digest) Digest { return Digest{d.Sum, d.Pieces} }

// Then returns the digest of d's pieces followed by next's.
func (d Digest) Then(next Digest) Digest { return DigestOf(d.inner().Then(next.inner())) }

func (d Digest) inner() digest.Digest { return digest.Digest{Sum: d.Sum, Pieces: d.Pieces} }
