// Package diskbwt is the compressed suffix array (CSA) on disk: a streaming writer,
// a mapped reader with Ψ and LF, and the suffix array samples.
//
// It also names the types that packages stages, merge and lcpbuild take, such as Env. The four are for programs
// that schedule their own work. Others use package pipeline to build an index, and package index to query it.
// The code behind this one is in internal/csa/csafile.
package diskbwt

import (
	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
)

// CSA is a mapped CSA file. It is safe for concurrent use until Close.
//
// BWT, Text and LF panic on a damaged file. Callers rule that out with File.Verify.
type CSA struct {
	Symbols   uint64 // n, markers included
	Sequences uint64
	Runs      uint64 // R
	Alphabet  Alphabet
	Geometry  Geometry

	File *frame.File

	// Deprecated: Read Ψ and the BWT, and search, through package index.
	BWT *psi.Vector
	// Deprecated: Read the lengths of sequences through package index.
	Text *anchor.Table
}

// Open maps a CSA file. It reads a few pages, whatever the size.
func Open(path string) (*CSA, error) {
	c, err := csafile.Open(path)
	return (*CSA)(c), err
}

// Close unmaps the file.
func (c *CSA) Close() error { return c.inner().Close() }

// LF replaces each of up to 128 rows by that of the suffix one position earlier, and sets its BWT symbol.
// At the start of a sequence, where the BWT does not tell, it leaves both as they are.
func (c *CSA) LF(rows []uint64, symbols []uint16) { c.inner().LF(rows, symbols) }

func (c *CSA) inner() *csafile.CSA { return (*csafile.CSA)(c) }
