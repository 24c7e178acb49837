package merge

import (
	"context"
	"errors"
	"os"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/weight"
)

// interleaver writes the merged BWT and renumbers the anchors of both sides.
type interleaver struct {
	merger               *merger
	out                  *csafile.Writer
	anchors              []uint64
	largeSide, smallSide side
	// A record of the log is a window's anchors, as many as its note says, and then its tiles.
	// Those wait nowhere else: the result is put together from the log.
	log    *worklog.Log // or nil
	copies *os.File     // the log, for reading its tiles
	logged []bool       // by window, before this run
}

// ranking finds the masks, and reports the symbols of small.
type ranking func(ctx context.Context, progress job.Meter) (masks, error)

func (m *merger) logPath() string { return m.stem() + "-windows.log" }

// interleave writes the result. It ranks unless the log has all the windows. A symbol of the ranking has that weight.
func (m *merger) interleave(ctx context.Context, rank ranking, symbolWeight uint64) (err error) {
	in := &interleaver{merger: m, logged: make([]bool, m.geometry.Windows(m.rows()))}
	if in.out, err = csafile.NewWriter(m.env, m.a.Alphabet, m.geometry); err != nil {
		return err
	}
	defer in.out.Close()
	defer in.close()
	progress, symbols, bytes := job.Meter(m.env.Advance), min(m.a.Symbols, m.b.Symbols), uint64(m.a.File.Size()+m.b.File.Size())
	rewriting := job.Portion(symbols, weight.RewrittenByte*bytes, weight.RewrittenByte*bytes+symbolWeight*m.small.Symbols)
	committing := weight.Commit.Of(rewriting)
	err = in.fill(ctx, rank, progress.Spread(symbols-rewriting, m.small.Symbols), progress.Spread(rewriting-committing, uint64(len(in.logged))))
	if err != nil {
		return err
	}
	psi.ReportFlush(in.out.BWT, progress, committing)
	return in.commit(ctx)
}

func (in *interleaver) close() {
	mem.Free(in.anchors)
	if in.copies != nil {
		_ = in.copies.Close() // only read
	}
}

// fill puts all the windows, and leaves the log durable.
func (in *interleaver) fill(ctx context.Context, rank ranking, ranked, shuffled job.Meter) (err error) {
	m := in.merger
	// A thread does that many bytes of CSA in about two seconds.
	brief := int64(m.env.Threads) << (m.geometry.WindowShift + 8)
	missing := len(in.logged)
	if m.a.File.Size()+m.b.File.Size() > brief {
		key := worklog.Key{m.a.File.ID, uint64(len(in.logged)), m.b.File.ID}
		if in.log, err = worklog.Open(ctx, m.env, m.logPath(), key, len(in.logged)); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, in.log.Close()) }()
		if in.copies, err = os.Open(m.logPath()); err != nil {
			return err
		}
		psi.Copies{Builder: in.out.BWT}.KeepIn(in.copies)
		for window := range in.logged {
			if in.logged[window] = in.log.Has(window); in.logged[window] {
				missing--
			}
		}
	}
	var found masks
	if missing == 0 {
		ranked(m.small.Symbols)
	} else {
		if found, err = rank(ctx, ranked); err != nil {
			return err
		}
		defer found.close()
	}
	if in.anchors, err = mem.Alloc[uint64](int(m.a.Text.Len() + m.b.Text.Len())); err != nil {
		return err
	}
	if err := in.replay(ctx, shuffled); err != nil || missing == 0 {
		return err
	}
	return in.shuffleAll(ctx, found, shuffled)
}

// shuffleAll puts the windows that the log did not have.
func (in *interleaver) shuffleAll(ctx context.Context, masks masks, progress job.Meter) (err error) {
	defer in.largeSide.free()
	defer in.smallSide.free()
	m := in.merger
	largeFirst, smallFirst := uint64(0), m.a.Text.Len()
	if m.smallIsFirst() {
		largeFirst, smallFirst = smallFirst, largeFirst
	}
	if in.largeSide, err = newSide(ctx, m.env.Threads, m.large, largeFirst); err != nil {
		return err
	}
	if in.smallSide, err = newSide(ctx, m.env.Threads, m.small, smallFirst); err != nil {
		return err
	}
	workers := make([]interleaveWorker, m.env.Threads)
	for i := range workers {
		workers[i].shuffler = shuffler{large: m.large.BWT, small: m.small.BWT, out: in.out.BWT, worker: i}
	}
	return masks.each(ctx, func(window int) bool { return in.logged[window] }, func(worker, window int, mask *mask) error {
		defer progress(1)
		return in.put(&workers[worker], window, mask)
	})
}

type interleaveWorker struct {
	shuffler shuffler
	record   []uint64
}

func (in *interleaver) put(w *interleaveWorker, window int, m *mask) (err error) {
	large, small := in.merger.spans(window, m)
	in.merger.settle(m, large, small)
	w.record = in.largeSide.appendMoved(w.record[:0], large, m, false)
	w.record = in.smallSide.appendMoved(w.record, small, m, true)
	shuffle := func() error { return w.shuffler.shuffle(window, m, large, small) }
	if in.log == nil {
		in.setAnchors(window, w.record)
		return shuffle()
	}
	anchors := uint64(len(w.record))
	if w.record, err = in.out.BWT.Copy(w.record, w.shuffler.worker, shuffle); err != nil {
		return err
	}
	if err := in.log.Append(worklog.Record{Number: window, Note: anchors, Data: mem.Cast[byte](w.record)}); err != nil {
		return err
	}
	in.adopt(window, w.record)
	return nil
}

func (in *interleaver) setAnchors(window int, moved []uint64) {
	shift := in.merger.geometry.WindowShift
	for _, anchor := range moved {
		in.anchors[anchor>>shift] = uint64(window)<<shift | anchor&(1<<shift-1)
	}
}

// adopt takes the anchors of a record in the log, and notes where its tiles lie.
func (in *interleaver) adopt(window int, record []uint64) {
	anchors := in.log.Note(window)
	in.setAnchors(window, record[:anchors])
	lo, hi := in.merger.geometry.Window(window, in.merger.rows())
	psi.Copies{Builder: in.out.BWT}.Place(window, hi-lo, record[anchors:], worklog.Offset(in.log, window)+8*int64(anchors))
}

// replay adopts the windows that an earlier run logged.
func (in *interleaver) replay(ctx context.Context, progress job.Meter) error {
	return par.For(ctx, in.merger.env.Threads, len(in.logged), func(_, window int) error {
		if !in.logged[window] {
			return nil
		}
		record := make([]uint64, in.log.Size(window)/8)
		if err := in.log.Read(window, mem.Cast[byte](record)); err != nil {
			return err
		}
		in.adopt(window, record)
		progress(1)
		return nil
	})
}

// commit writes the result.
func (in *interleaver) commit(ctx context.Context) error {
	m := in.merger
	if err := m.removeText(); err != nil {
		return err
	}
	if in.log != nil {
		// The ranks make room on the disk, now that the log has all that they gave.
		if err := m.removeCheckpoints([]string{m.logPath()}); err != nil {
			return err
		}
	}
	lengths := make([]int64, 0, m.a.Sequences+m.b.Sequences)
	for _, csa := range []*csafile.CSA{m.a, m.b} {
		for sequence := range csa.Sequences {
			lengths = append(lengths, int64(csa.Text.Length(sequence)))
		}
		csa.File.Evict() // makes room for the new directories
	}
	return in.out.Commit(ctx, m.path, lengths, in.anchors)
}
