package csafile

import (
	"errors"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/worklog"
)

const samplesKind = "sa_samples"

// Samples is the mapped suffix array and inverse suffix array samples of a CSA, for the
// text positions that are multiples of Rate. Its table has the rows of those positions
// for each text window, then their numbers for each window of rows.
//
// SA and ISA take buffers to reuse, or nil. They panic on a damaged file, which Table.Verify rules out.
type Samples struct {
	Rate  uint64
	Table *frame.Table
	csa   *CSA
}

// OpenSamples maps the samples of a CSA. The caller closes their Table.
func OpenSamples(path string, csa *CSA) (*Samples, error) {
	table, err := frame.OpenTable(path, samplesKind, 2)
	if err != nil {
		return nil, err
	}
	s := &Samples{table.Params[1], table, csa}
	if table.Params[0] != csa.File.ID || s.Rate == 0 || s.Rate > MaxRate || table.Len() != 2*csa.Geometry.Windows(csa.Symbols) {
		return nil, errors.Join(&frame.Error{Path: path, Reason: "it belongs to another CSA"}, table.Close())
	}
	return s, nil
}

// SA replaces each row by its text position, in fewer than Rate steps.
func (s *Samples) SA(c *walk.Chaser, rows []uint64) {
	if c == nil {
		c = new(walk.Chaser)
	}
	n := s.csa.Symbols
	marks := walk.SampleMarks(s.Table, s.csa.Geometry, n, s.Rate)
	c.ToMarks(s.csa.BWT, marks, rows, func(i int, sample, steps uint64) {
		rows[i] = walk.PositionBefore(sample, steps, n, s.Rate)
	})
}

// ISA replaces each text position by its row, in fewer than Rate steps.
func (s *Samples) ISA(c *walk.Chaser, positions []uint64) {
	if c == nil {
		c = new(walk.Chaser)
	}
	var steps [8 * walk.Lanes]uint64
	shift, grid := s.csa.Geometry.WindowShift, s.csa.grid(s.Rate)
	for len(positions) > 0 {
		batch := positions[:min(len(positions), len(steps))]
		for i, position := range batch {
			sample := position / s.Rate
			window := sample * s.Rate >> shift
			rows := grid.Rows(s.Table.Window(int(window)))
			batch[i], steps[i] = rows.At(sample-grid.Before(window<<shift)), position%s.Rate
		}
		c.Skip(s.csa.BWT, batch, steps[:])
		positions = positions[len(batch):]
	}
}

func (c *CSA) grid(rate uint64) worklog.Grid {
	return worklog.Grid{Geometry: c.Geometry, Symbols: c.Symbols, Rate: rate}
}
