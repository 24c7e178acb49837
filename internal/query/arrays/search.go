package arrays

import (
	"context"
	"slices"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// Find reports the rows of each pattern that occurs. None is empty.
func (s *Source) Find(patterns [][]byte, found func(i int, lo, hi uint64)) error {
	return s.Guard(func() { s.find(patterns, found) })
}

// find takes a step of backward search for many patterns at once, with both ends of each.
func (s *Source) find(patterns [][]byte, found func(i int, lo, hi uint64)) {
	var (
		rows         [walk.Lanes]uint64
		symbols      [walk.Lanes]uint16
		searches     [walk.Lanes / 2]struct{ pattern, left int }
		active, next int
	)
	for active > 0 || next < len(patterns) {
		for ; active < len(searches) && next < len(patterns); active, next = active+1, next+1 {
			searches[active].pattern, searches[active].left = next, len(patterns[next])
			rows[2*active], rows[2*active+1] = 0, s.CSA.Symbols
		}
		kept := 0
		for lane, search := range searches[:active] {
			lo, hi := rows[2*lane], rows[2*lane+1]
			if lo >= hi {
				continue
			}
			s.CSA.File.Require(hi <= s.CSA.Symbols, "a rank is out of range")
			if search.left == 0 {
				found(search.pattern, lo, hi)
				continue
			}
			search.left--
			if code, ok := s.CSA.Alphabet.Code(patterns[search.pattern][search.left]); ok {
				searches[kept], rows[2*kept], rows[2*kept+1] = search, lo, hi
				symbols[2*kept], symbols[2*kept+1] = uint16(code)+1, uint16(code)+1
				kept++
			}
		}
		active = kept
		s.CSA.BWT.RankAll(symbols[:2*active], rows[:2*active])
	}
}

// Positions passes the text positions of the rows [lo, hi) to send, in rising order, in parts
// that may be empty. It looks them up and sorts them, unless it is quicker or
// the only thing that fits to walk the whole text and pick them out.
func (s *Source) Positions(ctx context.Context, env job.Env, lo, hi uint64, send func([]uint64) error) error {
	if lo == hi {
		return nil
	}
	needs := Needs{Fixed: 8 * int64(hi-lo), Worker: CursorMemory}
	needs.Resident = append(needs.Resident, s.CSA.File, s.Samples.Table.File)
	plan, err := needs.Fit(s.Index, env)
	if err != nil || hi-lo > max(s.CSA.Symbols/s.steps(SA), walk.Lanes) {
		return s.pickPositions(ctx, env, lo, hi, send)
	}
	positions, err := mem.Alloc[uint64](int(hi - lo))
	if err != nil {
		return err
	}
	defer mem.Free(positions)
	count(positions, lo)
	const task = 32 * walk.Lanes
	err = par.For(ctx, plan.Threads, (len(positions)-1)/task+1, func(_, i int) error {
		return s.Lookup(SA, positions[i*task:min((i+1)*task, len(positions))])
	})
	if err != nil {
		return err
	}
	slices.Sort(positions)
	return send(positions)
}

func (s *Source) pickPositions(ctx context.Context, env job.Env, lo, hi uint64, send func([]uint64) error) error {
	return s.Scan(ctx, env, Request{
		Arrays: []Array{ISA}, To: s.CSA.Symbols,
		Prepare: func(b *Block) error {
			rows, kept := b.Values[0], 0
			for i, row := range rows {
				rows[kept] = b.Start + uint64(i)
				if within(row, lo, hi) {
					kept++
				}
			}
			b.Values[0] = rows[:kept]
			return nil
		},
		Visit: func(b *Block) error { return send(b.Values[0]) },
	})
}
