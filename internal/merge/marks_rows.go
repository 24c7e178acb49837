package merge

import (
	"context"
	"sync/atomic"

	"github.com/slcp/slcp/internal/csa/lines"
	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
)

const (
	marksKind = "merge-marks"
	// marksPerRanked is how many bits of checkpoint a round may write for each symbol that it ranks.
	marksPerRanked = 16
)

// rankMarks ranks all of small, and marks each row as it is found.
func (m *merger) rankMarks(ctx context.Context, progress job.Meter) (masks, error) {
	worth := min(m.rows()/marksPerRanked, m.small.Symbols/fewestMarkRounds)
	return m.mark(ctx, marking{kind: marksKind, worth: worth, start: startRows}, progress)
}

// rowSetter is a setter that adds each suffix's row in small to its rank.
type rowSetter struct {
	marks        *marks
	bwt          rank.BWT
	small, large *lines.Ranks // each may be nil
}

func startRows(ctx context.Context, k *marks, search *rank.Search, progress job.Meter) (_ setter, err error) {
	m, r := k.merger, &rowSetter{marks: k}
	spare := m.besideMarks()
	if r.small, err = m.readByLines(ctx, search, spare+m.small.File.Size(), progress); err != nil {
		return r, err
	}
	if r.small != nil {
		spare += m.small.File.Size() - linesOf(m.small).RanksMemory(m.env.Threads)
	}
	if r.large, err = m.copyToLines(ctx, m.large, spare+m.large.File.Size(), progress); r.large != nil {
		search.BWT = r.large
	}
	r.bwt = search.BWT
	return r, err
}

func (r *rowSetter) sink() rank.Sink { return &markSink{marks: r.marks, bwt: r.bwt} }

func (*rowSetter) settle(_ context.Context, progress job.Meter, units uint64) error {
	progress(units)
	return nil
}

func (r *rowSetter) close() {
	r.small.Close()
	r.large.Close()
}

// markSink is one worker's way into the marks. A row waits a step for its word to be fetched.
type markSink struct {
	rank.Plain
	marks   *marks
	bwt     rank.BWT
	waiting [walk.Lanes]uint64
	count   int
}

func (s *markSink) Step(rows []uint64, symbols []uint16, ranks []uint64) error {
	err := s.Exact(rows, ranks)
	s.bwt.RankAll(symbols, ranks)
	return err
}

func (s *markSink) Exact(rows, ranks []uint64) error {
	s.markWaiting()
	var words [walk.Lanes]uint64
	for i, row := range rows {
		merged := row + ranks[i]
		s.waiting[i], words[i] = merged, merged/64
	}
	s.count = len(rows)
	mem.Prefetch(s.marks.words, words[:s.count])
	return nil
}

func (s *markSink) Flush() error {
	s.markWaiting()
	return nil
}

func (s *markSink) markWaiting() {
	words, end := s.marks.words, s.marks.merger.rows()
	for _, row := range s.waiting[:s.count] {
		if row >= end {
			s.marks.merger.small.File.Fail("its ranks do not fit the other CSA")
		}
		atomic.OrUint64(&words[row/64], 1<<(row%64))
	}
	s.count = 0
}
