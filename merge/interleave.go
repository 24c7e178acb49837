package merge

import (
	"context"
	"errors"
	"sync"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/disk/scanlog"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// interleaver writes the merged BWT and renumbers the anchors of both sides.
type interleaver struct {
	*merger
	out                  *diskbwt.Writer
	anchors              []uint64
	largeSide, smallSide side
	// A record of the log is a window's anchors, as many as its note says, and then its tiles.
	log *scanlog.Log // or nil
}

func (m *merger) logPath() string { return m.stem() + "-windows.log" }

// interleave writes the result, and closes the masks.
func (m *merger) interleave(ctx context.Context, masks masks) (err error) {
	closeMasks := sync.OnceFunc(masks.close)
	defer closeMasks()
	in := &interleaver{merger: m}
	if in.out, err = diskbwt.NewWriter(m.env, m.a.Alphabet, m.geometry); err != nil {
		return err
	}
	defer in.out.Close()
	if in.anchors, err = mem.Alloc[uint64](int(m.a.Text.Len() + m.b.Text.Len())); err != nil {
		return err
	}
	defer mem.Free(in.anchors)
	if err := in.fill(ctx, masks); err != nil {
		return err
	}
	closeMasks()
	lengths := make([]int64, 0, m.a.Sequences+m.b.Sequences)
	for _, csa := range []*diskbwt.CSA{m.a, m.b} {
		for sequence := range csa.Sequences {
			lengths = append(lengths, int64(csa.Text.Length(sequence)))
		}
		csa.File.Evict() // makes room for the new directories
	}
	return in.out.Commit(ctx, m.path, lengths, in.anchors)
}

// fill puts all the windows.
func (in *interleaver) fill(ctx context.Context, masks masks) (err error) {
	defer in.largeSide.free()
	defer in.smallSide.free()
	largeFirst, smallFirst := uint64(0), in.a.Text.Len()
	if in.markerRank == 0 {
		largeFirst, smallFirst = smallFirst, largeFirst
	}
	if in.largeSide, err = newSide(ctx, in.env.Threads, in.large, largeFirst); err != nil {
		return err
	}
	if in.smallSide, err = newSide(ctx, in.env.Threads, in.small, smallFirst); err != nil {
		return err
	}
	logged := make([]bool, in.geometry.Windows(in.rows()))
	// A thread does that many bytes of CSA in about two seconds.
	brief := int64(in.env.Threads) << (in.geometry.WindowShift + 8)
	if in.a.File.Size()+in.b.File.Size() > brief {
		key := scanlog.Key{CSA: in.a.File.ID, Windows: uint64(len(logged)), Setting: in.b.File.ID}
		if in.log, err = scanlog.Open(ctx, in.env, in.logPath(), key); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, in.log.Close()) }()
		if err := in.replay(ctx, logged); err != nil {
			return err
		}
	}
	workers := make([]interleaveWorker, in.env.Threads)
	for i := range workers {
		workers[i].shuffler = shuffler{merger: in.merger, out: in.out.BWT, worker: i}
	}
	return masks.each(ctx, func(window int) bool { return logged[window] }, func(worker, window int, m *mask) error {
		return in.put(&workers[worker], window, m)
	})
}

type interleaveWorker struct {
	shuffler
	record []uint64
}

func (in *interleaver) put(w *interleaveWorker, window int, m *mask) (err error) {
	large, small := in.spans(window, m)
	in.settle(m, large, small)
	w.record = in.largeSide.appendMoved(w.record[:0], large, m, false)
	w.record = in.smallSide.appendMoved(w.record, small, m, true)
	in.setAnchors(window, w.record)
	shuffle := func() error { return w.shuffle(window, m, large, small) }
	if in.log == nil {
		return shuffle()
	}
	anchors := uint64(len(w.record))
	if w.record, err = in.out.BWT.Copy(w.record, w.worker, shuffle); err != nil {
		return err
	}
	return in.log.Append(scanlog.Record{Window: window, Note: anchors, Data: mem.Cast[byte](w.record)})
}

func (in *interleaver) setAnchors(window int, moved []uint64) {
	shift := in.geometry.WindowShift
	for _, anchor := range moved {
		in.anchors[anchor>>shift] = uint64(window)<<shift | anchor&(1<<shift-1)
	}
}

// replay puts the windows that the log has, and notes them.
func (in *interleaver) replay(ctx context.Context, logged []bool) error {
	return par.For(ctx, in.env.Threads, len(logged), func(worker, window int) error {
		if !in.log.Has(window) {
			return nil
		}
		logged[window] = true
		record, anchors := make([]uint64, in.log.Size(window)/8), in.log.Note(window)
		if err := in.log.Read(window, mem.Cast[byte](record)); err != nil {
			return err
		}
		in.setAnchors(window, record[:anchors])
		lo, hi := in.geometry.Window(window, in.rows())
		return in.out.BWT.PutCopy(worker, window, hi-lo, record[anchors:])
	})
}
