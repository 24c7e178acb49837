package ladder

import (
	"context"
	"errors"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/internal/codec/radix"
	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/mem"
)

// crowded is how many trips may wait at a level before those above it pause.
const crowded = 4 * lanes

// ErrFull reports a text range with more minimal positions than a Surveyor has room for.
var ErrFull = errors.New("a survey has no room for its minimal positions")

// Surveyor walks ranges of the text from the top down, for one goroutine. It enters a rung
// only where that holds a minimal position or one that is wanted.
type Surveyor struct {
	*Ladder
	// A trip that starts at an anchor is rising until it is on the highest level. One that
	// replays a rung of the level above cannot meet a higher row.
	rising, replaying [maxLevels + 1][]trip
	leaving           []trip // for level 0, but not yet given rows

	lo, hi       uint64
	lanes        []walk.Lane
	wanted, rows []uint64
	minimal      bool         // whether the minimal positions are sought
	full         bool         // whether one has been left out
	found        []radix.Pair // the offset of each from lo, and its row
	plcp         []radix.Pair // the value of each, once Match has run
	room         []radix.Pair // under those two
	matcher      matcher
}

// SurveyorMemory bounds what a Surveyor holds that finds so many minimal positions at a time.
func SurveyorMemory(minimal uint64) int64 { return 32*int64(minimal) + 512<<10 }

// NewSurveyor returns one that finds up to so many minimal positions at a time,
// or none if that is 0. The caller defers Close.
func (l *Ladder) NewSurveyor(minimal uint64) (*Surveyor, error) {
	room, err := mem.AllocSparse[radix.Pair](2 * int(minimal))
	return &Surveyor{Ladder: l, minimal: minimal > 0, room: room}, err
}

// Close releases the memory. The Surveyor may be nil.
func (s *Surveyor) Close() {
	if s != nil {
		mem.Free(s.room)
	}
}

// Survey walks the text [lo, hi), which holds the positions of the grids, and fills those.
func (s *Surveyor) Survey(ctx context.Context, text *anchor.Table, lo, hi uint64, grids ...Grid) error {
	s.wanted = s.wanted[:0]
	mergeGrids(grids, func(position uint64, _ *uint64) {
		if len(s.wanted) == 0 || s.wanted[len(s.wanted)-1] != position {
			s.wanted = append(s.wanted, position)
		}
	})
	s.rows = append(s.rows[:0], s.wanted...)
	s.wanted = append(s.wanted, hi) // which no trip passes
	s.lo, s.hi, s.lanes = lo, hi, walk.Split(s.lanes, text, lo, hi)
	if err := s.walk(ctx); err != nil {
		return err
	}
	i := 0
	mergeGrids(grids, func(position uint64, row *uint64) {
		if s.wanted[i] != position {
			i++
		}
		*row = s.rows[i]
	})
	return nil
}

// walk covers the text [lo, hi) by its lanes, and sets rows[i] to the row of wanted[i].
func (s *Surveyor) walk(ctx context.Context) error {
	s.found, s.full = s.room[:0:len(s.room)/2], false
	for _, lane := range s.lanes {
		first, _ := slices.BinarySearch(s.wanted, lane.Start)
		s.rising[0] = append(s.rising[0], trip{lane.Row, lane.Start, lane.Start + lane.Len, uint32(first)})
	}
	for level := range s.Shape.top() {
		for len(s.rising[level]) > 0 && !s.full {
			if err := ctx.Err(); err != nil {
				return err
			}
			s.rise(level)
			s.replayBelow(level, crowded)
		}
	}
	s.replayBelow(s.highest(), 1)
	if s.full {
		for level := range s.rising {
			s.rising[level], s.replaying[level] = s.rising[level][:0], s.replaying[level][:0]
		}
		s.leaving = s.leaving[:0]
		return ErrFull
	}
	sorted, spare := radix.SortPairs(s.found, s.room[len(s.room)/2:][:len(s.found)], bits.Len64(s.hi-s.lo))
	s.found, s.plcp = sorted, spare
	return nil
}

// rise takes a step of the rising trips at a level, but moves up those that are on a higher one.
func (s *Surveyor) rise(level int) {
	trips := s.rising[level]
	if level < s.highest() {
		trips, s.rising[level+1] = s.promoteTrips(level, trips, s.rising[level+1])
	}
	s.rising[level] = trips[:s.advance(level, trips)]
}

// replayBelow steps the trips under a level until fewer than limit wait at each.
func (s *Surveyor) replayBelow(above, limit int) {
	for level := above - 1; level >= 0; level-- {
		for s.waiting(level) >= limit && !s.full {
			if level == 0 {
				s.leave()
			}
			trips := s.replaying[level]
			first := max(len(trips)-lanes, 0)
			s.replaying[level] = trips[:first+s.advance(level, trips[first:])]
			s.replayBelow(level, crowded)
		}
	}
}

func (s *Surveyor) waiting(level int) int {
	if level == 0 {
		return len(s.replaying[0]) + len(s.leaving)
	}
	return len(s.replaying[level])
}

// leave gives rows to the trips that have come down to level 0, once those there run short.
func (s *Surveyor) leave() {
	if len(s.replaying[0]) >= lanes {
		return
	}
	first := max(len(s.leaving)-lanes, 0)
	s.exitTrips(s.leaving[first:])
	s.replaying[0] = append(s.replaying[0], s.leaving[first:]...)
	s.leaving = s.leaving[:first]
}

// advance steps up to lanes trips at a level. It moves those that go on to the front, and counts them.
func (s *Surveyor) advance(level int, trips []trip) int {
	var at [lanes]uint64
	var step steps
	s.step(level, keysOf(trips, &at), &step)
	kept := uint64(0)
	for i, t := range trips {
		end := min(t.position+step.heights[i], t.end)
		minimal := step.first[i] && s.minimal
		if minimal || s.wanted[t.wanted] < end {
			t.wanted = s.enter(level, t, end, minimal)
		}
		next := step.next[i]
		if mayGlide(t.at, next) {
			var height uint64
			next, height = s.glideOn(level, next, min(s.wanted[t.wanted], t.end)-end)
			end += height
		}
		trips[kept] = trip{next, end, t.end, t.wanted}
		kept += count(end < t.end)
	}
	return int(kept)
}

// enter looks into the step of a trip that ends at a position, and returns the next wanted one.
func (s *Surveyor) enter(level int, t trip, end uint64, minimal bool) (next uint32) {
	for next = t.wanted; s.wanted[next] < end; {
		next++
	}
	if level == 0 {
		if next > t.wanted {
			s.rows[t.wanted] = t.at
		}
		if minimal && t.position >= s.lo {
			if s.full = len(s.found) == cap(s.found); !s.full {
				s.found = append(s.found, radix.Pair{Key: t.position - s.lo, Value: t.at})
			}
		}
		return next
	}
	t.end = end
	if !minimal {
		t.end = s.wanted[next-1] + 1
	}
	if level == 1 {
		s.leaving = append(s.leaving, t)
	} else {
		s.replaying[level-1] = append(s.replaying[level-1], t)
	}
	return next
}

// Len returns how many minimal positions the last survey found.
func (s *Surveyor) Len() int { return len(s.found) }

// Minimal returns the i-th of them in text order, its row, and its PLCP value once Match has run.
func (s *Surveyor) Minimal(i int) (position, row, value uint64) {
	return s.lo + s.found[i].Key, s.found[i].Value, s.plcp[i].Value
}
