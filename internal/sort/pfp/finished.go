package pfp

import (
	"context"
	"encoding/binary"
	"io"
	"os"
	"slices"

	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// Copier keeps the windows that are put in a file of the caller's, and nowhere else, as a psi.Builder can.
type Copier interface {
	// KeepIn comes before any window is put. The file stays open until the parse is closed.
	KeepIn(file io.ReaderAt)
	// Copy calls put, and appends the window that it puts.
	Copy(dst []uint64, worker int, put func() error) ([]uint64, error)
	// Place says where such a copy is in the file.
	Place(window int, size uint64, words []uint64, offset int64)
}

// finished is the log of the last sort. Record i is a copy of window i. After each batch
// comes a receipt: record windows+i says that the windows up to i are there, and lists the
// anchors in those since the last receipt, each as the step to its index and its row.
type finished struct {
	log     *worklog.Log // nil until it is opened
	copier  Copier
	windows int
	copies  [][]uint64 // for each worker
}

func (p *Parse) finishedKey() worklog.Key {
	return append(p.src.key(), p.heading.fingerprint, uint64(p.size.sequences), uint64(p.size.symbols), uint64(p.windows.size))
}

// openFinished makes the windows that are put from now on go to the log.
func (p *Parse) openFinished(ctx context.Context, copier Copier) error {
	windows := (p.size.symbols-1)/p.windows.size + 1
	log, err := p.keeper.OpenLog(ctx, p.heading.prefix(), p.keeper.Files.Windows, p.finishedKey(), 2*windows)
	if err != nil {
		return err
	}
	p.windows.finished = &finished{log: log, copier: copier, windows: windows, copies: make([][]uint64, len(p.windows.grouped))}
	if p.copies, err = os.Open(p.keeper.Files.Windows); err != nil {
		return err
	}
	copier.KeepIn(p.copies)
	return nil
}

// close makes the log durable. It may be nil.
func (f *finished) close() error {
	if f == nil {
		return nil
	}
	return f.log.Close()
}

// keep calls put, and logs the window that it puts. Without a log it only calls.
func (f *finished) keep(worker, window, size int, put func() error) (err error) {
	if f == nil {
		return put()
	}
	if f.copies[worker], err = f.copier.Copy(f.copies[worker][:0], worker, put); err != nil {
		return err
	}
	if err := f.log.Append(worklog.Record{Number: window, Data: mem.Cast[byte](f.copies[worker])}); err != nil {
		return err
	}
	f.copier.Place(window, uint64(size), f.copies[worker], worklog.Offset(f.log, window))
	return nil
}

// receipt logs that the rows [lo, hi) are finished. It works in the arena, which is idle between batches.
func (p *Parse) receipt(anchors []uint64, lo, hi int) error {
	f := p.windows.finished
	if f == nil || lo == hi {
		return nil
	}
	data, last := mem.Cast[byte](p.nodes.arena.items)[:0], 0
	for i, row := range anchors {
		if row >= uint64(lo) && row < uint64(hi) {
			data, last = binary.AppendUvarint(binary.AppendUvarint(data, uint64(i-last)), row), i
		}
	}
	return f.log.Append(worklog.Record{Number: f.windows + (hi-1)/p.windows.size, Data: data})
}

// replay places the windows that have receipts, fills in their anchors, and moves the windower past them.
func (p *Parse) replay(ctx context.Context, anchors []uint64) error {
	w, f, count := p.windows, p.windows.finished, 0
	for window := range f.windows {
		receipt := f.windows + window
		if !f.log.Has(receipt) {
			continue
		}
		data := mem.Cast[byte](p.nodes.arena.items)
		if len(data) < f.log.Size(receipt) {
			data = make([]byte, f.log.Size(receipt))
		}
		data = data[:f.log.Size(receipt)]
		if err := f.log.Read(receipt, data); err != nil {
			return err
		}
		for index := uint64(0); len(data) > 0; {
			step, n := binary.Uvarint(data)
			row, m := binary.Uvarint(data[n:])
			index, data = index+step, data[n+m:]
			anchors[index] = row
		}
		count = window + 1
	}
	w.next = min(count*w.size, w.rows)
	return par.For(ctx, len(f.copies), count, func(worker, window int) error {
		length := f.log.Size(window) / 8
		words := slices.Grow(f.copies[worker][:0], length)[:length]
		f.copies[worker] = words
		if err := f.log.Read(window, mem.Cast[byte](words)); err != nil {
			return err
		}
		f.copier.Place(window, uint64(min(w.size, w.rows-window*w.size)), words, worklog.Offset(f.log, window))
		return nil
	})
}
