package merge

import (
	"context"
	"math/bits"
	"sync"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// rowsKind is a table of merged rows in no order. A window is their number, and then the packed rows.
	rowsKind = "merge-rows"
	// savedRows is about how many a window has.
	savedRows = 16 << 10
)

// mergedRows is the merged row of every suffix of small.
type mergedRows struct {
	merger *merger
	sorter *extsort.Sorter[uint32]

	mu    sync.Mutex
	saved *frame.TableWriter // the checkpoint of the round, or nil
}

// rankRows ranks all of small, and keeps every row.
func (m *merger) rankRows(ctx context.Context, progress job.Meter) (masks, error) {
	useful := 6*int64(m.small.Symbols) + extsort.OpenPageMemory(m.env.Threads, m.geometry.Windows(m.rows()))
	env := m.books.Spare().AtMost(min(m.books.Left()-m.books.Left()/roundShare, useful))
	sorter, err := extsort.New[uint32](env, m.rows(), m.geometry.WindowShift, 0)
	if err != nil {
		return nil, err
	}
	r := &mergedRows{merger: m, sorter: sorter}
	if err := r.fill(ctx, progress); err != nil {
		r.close()
		return nil, err
	}
	return r, nil
}

func (r *mergedRows) fill(ctx context.Context, progress job.Meter) error {
	m := r.merger
	all := pieces{0, m.small.Text.Len()}
	chain, err := m.resume(ctx, rowsKind, all, progress)
	for i := 0; i < len(chain) && err == nil; i++ {
		err = r.reload(ctx, chain[i].path)
	}
	ranker, sinks := m.newRanker(), make([]rank.Sink, m.env.Threads)
	for i := range sinks {
		sinks[i] = &rowSink{rows: r, bwt: ranker.search.BWT, worker: i}
	}
	for err == nil && reach(chain, all.end) > 0 {
		next, last := m.nextRound(chain, all, 0)
		if next == all {
			_, err = ranker.rank(ctx, sinks, all, last, progress)
			break
		}
		var file ranked
		file, err = r.saveRound(ctx, ranker, sinks, next, last, progress)
		chain = append(chain, file)
	}
	return err
}

// saveRound ranks some pieces, and makes a checkpoint of them.
func (r *mergedRows) saveRound(ctx context.Context, ranker *ranker, sinks []rank.Sink, p pieces, last uint64, progress job.Meter) (_ ranked, err error) {
	m := r.merger
	if r.saved, err = frame.CreateTable(m.env.FS, m.rankedPath(p), rowsKind); err != nil {
		return ranked{}, err
	}
	defer r.saved.Abort()
	first, err := ranker.rank(ctx, sinks, p, last, progress)
	if err != nil {
		return ranked{}, err
	}
	return m.commit(r.saved, p, first)
}

func (r *mergedRows) width() uint { return uint(bits.Len64(r.merger.rows())) }

// reload adds the rows of a checkpoint.
func (r *mergedRows) reload(ctx context.Context, path string) error {
	table, err := frame.OpenTable(path, rowsKind, rankedParams)
	if err != nil {
		return err
	}
	defer func() { _ = table.Close() }() // only read
	return par.For(ctx, r.merger.env.Threads, table.Len(), func(worker, i int) error {
		defer table.Evict()
		words := table.Window(i)
		rows, packed := make([]uint64, words[0]), succinct.Packed{Words: words[1:], Width: r.width()}
		for j := range rows {
			rows[j] = packed.At(uint64(j))
		}
		return r.sorter.Add(worker, rows, nil)
	})
}

func (r *mergedRows) close() { r.sorter.Close() }

func (r *mergedRows) each(ctx context.Context, skip func(window int) bool, visit func(worker, window int, m *mask) error) error {
	masks := make([]mask, r.merger.env.Threads)
	return r.sorter.Drain(ctx, func(worker int, w extsort.Window[uint32]) error {
		if skip(w.Index) {
			return nil
		}
		m := &masks[worker]
		lo, hi := r.merger.geometry.Window(w.Index, r.merger.rows())
		m.reset(hi-lo, w.Before)
		m.addRows(w.Records)
		r.merger.small.File.Require(m.ones == uint64(len(w.Records)), "two of its suffixes have the same rank")
		return visit(worker, w.Index, m)
	}, nil)
}

// rowSink is one worker's way into mergedRows.
type rowSink struct {
	rank.Plain
	rows           *mergedRows
	bwt            rank.BWT
	worker         int
	unsaved, words []uint64
}

func (s *rowSink) Step(rows []uint64, symbols []uint16, ranks []uint64) error {
	err := s.Exact(rows, ranks)
	s.bwt.RankAll(symbols, ranks)
	return err
}

func (s *rowSink) Exact(rows, ranks []uint64) error {
	var room [walk.Lanes]uint64
	merged := room[:len(rows)]
	for i, row := range rows {
		merged[i] = row + ranks[i]
	}
	if s.rows.saved != nil {
		s.unsaved = append(s.unsaved, merged...)
	}
	if err := s.rows.sorter.Add(s.worker, merged, nil); err != nil || len(s.unsaved) < savedRows {
		return err
	}
	return s.Flush()
}

func (s *rowSink) Flush() error {
	if len(s.unsaved) == 0 {
		return nil
	}
	s.words = succinct.AppendPacked(append(s.words[:0], uint64(len(s.unsaved))), s.unsaved, s.rows.width())
	s.unsaved = s.unsaved[:0]
	s.rows.mu.Lock()
	defer s.rows.mu.Unlock()
	return s.rows.saved.Append(s.words)
}
