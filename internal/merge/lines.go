package merge

import (
	"context"

	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/lines"
	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/job"
)

func linesOf(c *csafile.CSA) lines.CSA {
	return lines.CSA{File: c.File, BWT: c.BWT, Runs: c.Runs, Geometry: c.Geometry}
}

// copyToLines returns the lines of a CSA, which take the stead of its pages, and reports its
// rows. It returns nil unless they pay and fit in so much memory.
func (m *merger) copyToLines(ctx context.Context, c *csafile.CSA, memory int64, progress job.Meter) (*lines.Ranks, error) {
	csa := linesOf(c)
	if !csa.Repays(m.small.Symbols) || csa.RanksMemory(m.env.Threads) > memory {
		progress(c.Symbols)
		return nil, nil
	}
	return lines.NewRanks(ctx, m.env.Threads, csa, progress)
}

// readByLines is copyToLines for small, and makes a search read those lines.
func (m *merger) readByLines(ctx context.Context, search *rank.Search, memory int64, progress job.Meter) (*lines.Ranks, error) {
	small, err := m.copyToLines(ctx, m.small, memory, progress)
	if small != nil {
		search.NewReader = func() rank.Reader { return &lineReader{csa: m.small, lines: small} }
	}
	return small, err
}

// lineReader walks pieces backward by LF, in step with their search.
type lineReader struct {
	csa     *csafile.CSA
	lines   *lines.Ranks
	lanes   []walk.Lane
	symbols [walk.Lanes]uint16
	rows    [2][walk.Lanes]uint64 // for even and odd steps
}

func (r *lineReader) Read(lanes []walk.Lane) []walk.Lane {
	r.lanes = walk.LongestFirst(r.lanes, lanes)
	return r.lanes
}

func (r *lineReader) Backward(yield func([]uint16, []uint64) bool) {
	active := 0
	for step := r.lanes[0].Len; step > 0; step-- {
		from, to := &r.rows[step%2], &r.rows[(step-1)%2]
		for ; active < len(r.lanes) && r.lanes[active].Len >= step; active++ {
			from[active] = r.rowAfter(r.lanes[active])
		}
		r.lines.LF(from[:active], to[:], r.symbols[:])
		if !yield(r.symbols[:active], to[:active]) {
			return
		}
	}
	for i, lane := range r.lanes[:active] {
		r.csa.File.Require(r.rows[0][i] == lane.Row, "LF does not lead from one anchor to the one before")
	}
}

// rowAfter returns the row of the suffix that follows a piece.
func (r *lineReader) rowAfter(lane walk.Lane) uint64 {
	if p := r.csa.Text.Holding(lane.Start); p.Last {
		return r.Marker(p)
	}
	row := r.csa.Text.Holding(lane.Start + lane.Len).Row
	r.csa.File.Require(row < r.csa.Symbols, "an anchor is past its last row")
	return row
}

func (*lineReader) Marker(p anchor.Piece) uint64 { return p.Sequence }
