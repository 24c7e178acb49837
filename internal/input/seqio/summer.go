package seqio

import (
	"crypto/md5"
	"errors"
	"fmt"
	"hash"
	"io"
)

type md5Sum [md5.Size]byte

// statedSum is the checksum that a file must have.
type statedSum struct {
	sum           md5Sum
	list          *file
	isPackedSince bool
}

func (s *statedSum) errDiffers() error {
	return fmt.Errorf("the file does not have the checksum that %s states, so it is cut off or damaged: %s; if it was changed on purpose, delete its line there",
		printable(s.list.Label()), fetchAgain)
}

// summer takes the checksum of one layer of an input as it is read.
type summer struct {
	in     io.Reader
	layer  int
	hash   hash.Hash
	stated *statedSum // if not nil, the end of the input is an error unless it has this
}

// newSummer returns one for the content of a file, after so many layers of compression.
func newSummer(layer int, stated *statedSum) *summer {
	return &summer{layer: layer, hash: md5.New(), stated: stated}
}

// summer returns nil for an input of which nothing is stated.
func (in Input) summer() *summer {
	if in.stated == nil {
		return nil
	}
	layer := 0
	if in.zip != nil && in.zip.deflated {
		layer++
	}
	if in.stated.isPackedSince {
		layer++
	}
	return newSummer(layer, in.stated)
}

// watch returns what to read in place of a layer.
func (s *summer) watch(layer int, in io.Reader) io.Reader {
	if s == nil || s.layer != layer {
		return in
	}
	s.in = in
	return s
}

func (s *summer) Read(p []byte) (int, error) {
	n, err := s.in.Read(p)
	s.hash.Write(p[:n])
	if errors.Is(err, io.EOF) && s.stated != nil && s.sum() != s.stated.sum {
		err = s.stated.errDiffers()
	}
	return n, err
}

func (s *summer) sum() md5Sum { return md5Sum(s.hash.Sum(nil)) }
