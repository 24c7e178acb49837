// Package csafile is the compressed suffix array (CSA) on disk: a streaming writer,
// a mapped reader with Ψ and LF, and the suffix array samples.
//
// Chunk indexes, merged indexes and the finished one are all the same kind of file:
// the BWT as run-length bit vectors, the sequence lengths, and the row of every
// 4096th suffix of each sequence, from which scans and merges start their walks.
package csafile

import (
	"errors"

	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
)

const csaKind = "csa"

// The parameters of a CSA file.
const (
	paramAlphabet = iota
	paramWindowShift
	paramAnchorShift
	paramRuns
	csaParams
)

// CSA is a mapped CSA file. It is safe for concurrent use until Close.
//
// BWT, Text and LF panic on a damaged file. Callers rule that out with File.Verify, or defer File.Recover.
type CSA struct {
	Symbols   uint64 // n, markers included
	Sequences uint64
	Runs      uint64 // R
	Alphabet  alphabet.Alphabet
	Geometry  job.Geometry

	File *frame.File
	BWT  *psi.Vector // Ψ and backward search
	Text *anchor.Table
}

// Open maps a CSA file. It reads a few pages, whatever the size.
func Open(path string) (*CSA, error) {
	file, err := frame.Open(path, csaKind, psi.Sections+anchor.Sections, csaParams)
	if err != nil {
		return nil, err
	}
	c := &CSA{File: file}
	if err := c.view(); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return c, nil
}

func (c *CSA) view() (err error) {
	defer c.File.Recover(&err, frame.Enter())
	params := c.File.Params
	c.Alphabet, c.Runs = alphabet.Alphabet(params[paramAlphabet]), params[paramRuns]
	c.Geometry = job.Geometry{WindowShift: uint(params[paramWindowShift]), AnchorShift: uint(params[paramAnchorShift])}
	c.File.Require(params[paramAlphabet] >= uint64(alphabet.DNA) && params[paramAlphabet] <= uint64(alphabet.Bytes) &&
		c.Geometry.Valid(), "its parameters are out of range")
	c.BWT = psi.Open(c.File, c.Alphabet.Size()+1)
	c.Symbols, c.Sequences = c.BWT.C(uint16(c.BWT.Symbols())), c.BWT.C(1)
	c.File.Require(c.Runs >= c.Sequences && c.Runs <= c.Symbols, "its number of runs is out of range")
	c.Text = anchor.Open(c.File, psi.Sections, c.Symbols, c.Sequences, c.Geometry.AnchorShift)
	c.BWT.Wrap = c.Text.After
	return nil
}

// Close unmaps the file.
func (c *CSA) Close() error { return c.File.Close() }

// LF replaces each of up to psi.Batch rows by that of the suffix one position earlier, and
// sets its BWT symbol, at the cost of two ranks for each symbol tried. At the start of a
// sequence, where the BWT does not tell, it leaves both as they are.
func (c *CSA) LF(rows []uint64, symbols []uint16) {
	var (
		open  [psi.Batch]uint8
		ranks [2 * psi.Batch]uint64
		tried [2 * psi.Batch]uint16
	)
	bwt, left := c.BWT, open[:len(rows)]
	for i := range left {
		left[i] = uint8(i)
	}
	for symbol := uint16(1); int(symbol) < bwt.Symbols() && len(left) > 0; symbol++ {
		if bwt.C(symbol) == bwt.C(symbol+1) {
			continue
		}
		for j, i := range left {
			ranks[2*j], ranks[2*j+1], tried[2*j], tried[2*j+1] = rows[i], rows[i]+1, symbol, symbol
		}
		bwt.RankAll(tried[:2*len(left)], ranks[:2*len(left)])
		still := left[:0]
		for j, i := range left {
			if ranks[2*j] < ranks[2*j+1] {
				rows[i], symbols[i] = ranks[2*j], symbol
			} else {
				still = append(still, i)
			}
		}
		left = still
	}
}
