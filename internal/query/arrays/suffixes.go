package arrays

import (
	"slices"

	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/query/store"
)

// sharing is how many times as quick the steps of consecutive rows are on a ladder,
// where they go through the same cache lines.
const sharing = 4

// SuffixFiles returns the files that lookups of SA and ISA read all over.
func SuffixFiles(x *store.Index) []*frame.File {
	files := []*frame.File{x.CSA.File, x.Samples.Table.File}
	if climbs(x) {
		files = append(files, x.Ladder.File())
	}
	return files
}

// SuffixBytes returns the size of those other than the CSA.
func SuffixBytes(x *store.Index) (bytes int64) {
	for _, file := range SuffixFiles(x)[1:] {
		bytes += file.Size()
	}
	return bytes
}

// FitLadder has an index do without its ladder, unless the budget of the process holds that
// beside the files that a lookup needs, with a quarter to spare. The samples then answer.
func FitLadder(x *store.Index, budget int64) {
	if climbs(x) && budget < LadderBudget(x) {
		x.Ladder, x.MissLadder = nil, func() {}
	}
}

// LadderBudget returns the least budget at which FitLadder keeps the ladder of an index that has one.
func LadderBudget(x *store.Index) int64 {
	var need int64
	for _, lcp := range x.LCPs {
		need = max(need, lcp.Size())
	}
	need += x.CSA.File.Size() + x.Samples.Table.Size() + x.Mapped[store.Ladder].Size()
	return leastBudget(0, (need+2)/3*4)
}

// SuffixSteps returns about what a lookup of SA costs among consecutive rows, in steps of Ψ.
func SuffixSteps(x *store.Index) uint64 {
	if climbs(x) {
		return x.Ladder.Shape.Steps()/sharing + 1
	}
	return x.Samples.Rate/2 + 1
}

// climbs reports whether the index has a ladder that beats its samples.
func climbs(x *store.Index) bool { return x.Ladder != nil && x.Ladder.Shape.Steps() < x.Samples.Rate }

// takesLadder is climbs for a lookup that is about to be done.
func takesLadder(x *store.Index) bool {
	wantLadder(x)
	return climbs(x)
}

// wantLadder marks work that is slower if the ladder has been left aside.
func wantLadder(x *store.Index) {
	if x.MissLadder != nil {
		x.MissLadder()
	}
}

// sa replaces each row by its text position.
func (c *Cursor) sa(x *store.Index, rows []uint64) {
	if !takesLadder(x) {
		x.Samples.SA(&c.Chaser, rows)
		return
	}
	for batch := range slices.Chunk(rows, ladder.ClimbLen) {
		c.saved = append(c.saved[:0], batch...)
		c.climb(x.Ladder, batch)
		replaceLost(batch, c.saved, func(lost []uint64) { c.saOffLadder(x, lost) })
	}
}

// climb replaces up to ladder.ClimbLen rows by their positions, or by ladder.Lost. Where they are mostly consecutive, they share their steps.
func (c *Cursor) climb(l *ladder.Ladder, rows []uint64) {
	const leastMeanRange = 4
	c.ranges = c.ranges[:0]
	for i, row := range rows {
		if i == 0 || row != rows[i-1]+1 {
			if len(c.ranges) == len(rows)/leastMeanRange {
				l.SA(c.ladderCursor(), rows)
				return
			}
			c.ranges = append(c.ranges, psi.Range{Lo: row})
		}
		c.ranges[len(c.ranges)-1].Hi = row + 1
	}
	l.SAOfRanges(&c.parties, c.ranges, rows)
}

// saOffLadder is sa for rows that the ladder has lost. Those lie in gaps and tandem repeats, where Ψ keeps
// consecutive rows together, so that many can share their walk to the samples. The others climb alone, or else walk alone.
func (c *Cursor) saOffLadder(x *store.Index, rows []uint64) {
	n, rate := x.CSA.Symbols, x.Samples.Rate
	marks := walk.SampleMarks(x.Samples.Table, x.CSA.Geometry, n, rate)
	c.alone = append(c.alone[:0], rows...)
	for start, end := 0, 0; start < len(rows); start = end {
		for end < len(rows) && c.alone[end] == c.alone[start]+uint64(end-start) {
			rows[end] = ladder.Lost
			end++
		}
		if party := (psi.Range{Lo: c.alone[start], Hi: c.alone[end-1] + 1}); party.Len() >= walk.LeastParty {
			c.Chaser.ToMarksTogether(x.CSA.BWT, marks, party, func(offset, sample, steps uint64) {
				rows[start:][offset] = walk.PositionBefore(sample, steps, n, rate)
			})
		}
	}
	replaceLost(rows, c.alone, func(lost []uint64) {
		c.lost = append(c.lost[:0], lost...)
		x.Ladder.LearnTracks(c.ladderCursor(), lost)
		x.Ladder.SA(c.ladderCursor(), lost)
		replaceLost(lost, c.lost, func(lost []uint64) { x.Samples.SA(&c.Chaser, lost) })
	})
}

// replaceLost has locate replace the rows whose positions are ladder.Lost, and puts in the results. It overwrites rows.
func replaceLost(positions, rows []uint64, locate func(lost []uint64)) {
	lost := rows[:0]
	for i, position := range positions {
		if position == ladder.Lost {
			lost = append(lost, rows[i])
		}
	}
	if len(lost) == 0 {
		return
	}
	locate(lost)
	for i := 0; len(lost) > 0; i++ {
		if positions[i] == ladder.Lost {
			positions[i], lost = lost[0], lost[1:]
		}
	}
}

// isa replaces each text position by its row.
func (c *Cursor) isa(x *store.Index, positions []uint64) {
	if !takesLadder(x) {
		x.Samples.ISA(&c.Chaser, positions)
		return
	}
	for batch := range slices.Chunk(positions, ladder.ClimbLen) {
		c.saved = c.saved[:0]
		for i, position := range batch {
			distance := position % x.Samples.Rate
			batch[i], c.saved = position-distance, append(c.saved, distance)
		}
		x.Samples.ISA(&c.Chaser, batch)
		x.Ladder.Skip(c.ladderCursor(), batch, c.saved)
	}
}

func (c *Cursor) ladderCursor() *ladder.Cursor {
	if c.ladder == nil {
		c.ladder = new(ladder.Cursor)
	}
	return c.ladder
}
