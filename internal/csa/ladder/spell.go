package ladder

import (
	"context"

	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// spellingShare is how many times as many letters are to be read as a level may spell. Beyond that,
// spelling it costs more than its jumps save.
const spellingShare = 8

// Speller reads the text a rung at a time. It holds what the rungs of the lower levels
// spell, once for all that are alike. It is safe for concurrent use until Close.
type Speller struct {
	*Ladder
	levels *Transient              // nil for a ladder in a file
	known  int                     // the highest level that it can spell
	codes  [maxLevels + 1][]byte   // of each level's rungs, back to back
	starts [maxLevels + 1][]uint64 // in codes, by rung
}

// SpellingPays reports whether a Speller is worth making to read so many letters of a CSA with that many runs.
func SpellingPays(letters, runs uint64) bool { return letters/spellingShare >= 2*runs }

// Speller returns one for reading about so many letters, or nil if no level is worth spelling within env.Memory.
// The caller pays for the pages of the ladder and the CSA.
func (l *Ladder) Speller(ctx context.Context, env job.Env, letters uint64) (_ *Speller, err error) {
	defer l.file.Recover(&err, frame.Enter())
	if err := l.file.Load(ctx, env.Threads); err != nil {
		return nil, err
	}
	s := &Speller{Ladder: l}
	defer func() {
		if s.known == 0 {
			s.Close()
		}
	}()
	if err := s.learnLevels(ctx, env, letters/spellingShare); err != nil || s.known == 0 {
		return nil, err
	}
	return s, nil
}

// TrySpeller is TryTransient for a Speller, which spells as many levels as leave reserve bytes over.
func TrySpeller(ctx context.Context, env job.Env, csa CSA, runs uint64, g job.Geometry, reserve int64) (*Speller, error) {
	books := job.NewLedger(env)
	books.Take(reserve)
	t, err := TryTransient(ctx, books.Spare(), csa, runs, g)
	if t == nil {
		return nil, err
	}
	return newSpeller(ctx, t)
}

// newSpeller takes over a Transient.
func newSpeller(ctx context.Context, t *Transient) (*Speller, error) {
	s := &Speller{Ladder: &t.b.Ladder, levels: t}
	if err := s.learnLevels(ctx, t.b.books.Spare(), s.n); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// learnLevels spells the levels from the lowest up, while they fit and none has over so many symbols.
func (s *Speller) learnLevels(ctx context.Context, env job.Env, most uint64) error {
	known, books := 0, job.NewLedger(env)
	for ; known < s.highest(); known++ {
		m, length := s.maps[known+1], uint64(0)
		s.file.Require(m.alike[0] == 0, disagrees)
		for rung := uint64(0); rung < m.params.rungs && length <= most; rung++ {
			length += min(m.height(rung), s.n) * count(m.alike[rung] == 0)
		}
		books.Take(int64(length + 8*m.params.rungs))
		if length > most || books.Left() < 0 {
			break
		}
		if err := s.learn(ctx, env.Threads, known+1, length); err != nil {
			return err
		}
	}
	s.known = known
	return nil
}

// learn spells the rungs of a level, which have that many symbols, by those below.
func (s *Speller) learn(ctx context.Context, threads, level int, length uint64) (err error) {
	m := s.maps[level]
	if s.codes[level], err = mem.Alloc[byte](int(length)); err != nil {
		return err
	}
	if s.starts[level], err = mem.Alloc[uint64](int(m.params.rungs)); err != nil {
		return err
	}
	const taskLen = 16 * lanes
	firstKeys, starts, end := s.firstKeys(m, taskLen), s.starts[level], uint64(0)
	for rung := range m.params.rungs {
		end += m.height(rung) * count(m.alike[rung] == 0)
		starts[rung] = end - m.height(rung)
	}
	return par.Ranges(ctx, threads, len(starts), taskLen, func(lo, hi int) {
		var trips []trip
		key := firstKeys[lo/taskLen]
		for rung := uint64(lo); rung < uint64(hi); rung++ {
			if m.alike[rung] == 0 {
				trips = append(trips, trip{at: key, position: starts[rung], end: starts[rung] + m.height(rung)})
			}
			key += m.rest(rung, key)
		}
		if level == 1 {
			s.exitTrips(trips)
		}
		for len(trips) > 0 {
			trips = s.spell(level-1, s.codes[level], trips)
		}
	})
}

// Close releases the memory. The Speller may be nil.
func (s *Speller) Close() {
	if s == nil {
		return
	}
	if s.levels != nil {
		s.levels.Close()
	}
	for level := range s.codes {
		mem.Free(s.codes[level])
		mem.Free(s.starts[level])
	}
}

// Read fills dst with the letter codes of up to walk.Lanes stretches, each at its Start.
// None holds a marker.
func (s *Speller) Read(dst []byte, stretches []walk.Lane) {
	var here, above []trip
	for _, lane := range stretches {
		if lane.Len > 0 {
			here = append(here, trip{at: lane.Row, position: lane.Start, end: lane.Start + lane.Len})
		}
	}
	for level := 0; level <= s.known; level++ {
		for len(here) > 0 {
			if level < s.known {
				here, above = s.promoteTrips(level, here, above)
			}
			here = s.spell(level, dst, here)
		}
		here, above = above, here
	}
}

// spell takes a step of each trip and writes what it passes. It returns those that go on.
func (s *Speller) spell(level int, dst []byte, trips []trip) []trip {
	kept := trips[:0]
	for lo := 0; lo < len(trips); lo += lanes {
		batch := trips[lo:min(lo+lanes, len(trips))]
		if level == 0 {
			s.spellRows(dst, batch)
		} else {
			s.spellRungs(level, dst, batch)
		}
		for _, t := range batch {
			if t.position < t.end {
				kept = append(kept, t)
			}
		}
	}
	return kept
}

func (s *Speller) spellRows(dst []byte, trips []trip) {
	var rows [lanes]uint64
	var symbols, unused [lanes]uint16
	s.bwt.Psi(keysOf(trips, &rows), rows[:], symbols[:], unused[:])
	for i := range trips {
		t := &trips[i]
		dst[t.position] = byte(symbols[i] - 1)
		t.at, t.position = rows[i], t.position+1
	}
}

func (s *Speller) spellRungs(level int, dst []byte, trips []trip) {
	var addresses, rungs, words [lanes]uint64
	m, codes, starts := s.maps[level], s.codes[level], s.starts[level]
	m.find(keysOf(trips, &addresses), rungs[:])
	mem.Prefetch(starts, rungs[:len(trips)])
	for i := range trips {
		words[i] = starts[rungs[i]] / 8
	}
	mem.Prefetch(mem.Cast[uint64](codes), words[:len(trips)])
	for i := range trips {
		t, rung := &trips[i], rungs[i]
		copy(dst[t.position:t.end], codes[starts[rung]:][:m.height(rung)])
		t.at, t.position = m.target(rung, t.at), t.position+m.height(rung)
	}
}
