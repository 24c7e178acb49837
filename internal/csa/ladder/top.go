package ladder

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/weight"
)

const (
	// sweeperRows is about how many rows of the top a sweeper meets. The tasks so follow from
	// the CSA alone, and a log serves any number of threads.
	sweeperRows = 128
	// fewestTopTasks gives many cores a share of a small top.
	fewestTopTasks = 64
	// topWindowShift leaves a position 48 bits of a sorter's record.
	topWindowShift = 16
	// topSlots is how many windows of a worker may wait to be written.
	topSlots = 4
)

// sweeper covers the text [position, end). Between them, all sweepers cover every top row.
type sweeper struct {
	at            uint64 // the row or address of position
	position, end uint64
	origin        uint64 // the address where it started, if the caller needs that
}

// startSweepers spreads sweepers over the anchors, so that each meets about as many top rows.
func (b *builder) startSweepers(text *anchor.Table) []sweeper {
	thinning := b.Shape.thinning()
	all := b.n/thinning + text.Len()
	each := min(all/(fewestTopTasks*lanes)+1, sweeperRows)
	sweepers := make([]sweeper, 0, min(all/each+1, text.Len()))
	var enough uint64
	for piece, start := range anchor.Starts(text) {
		// Any piece may end with a marker, which is a top row.
		if rowsBefore := start/thinning + piece; rowsBefore >= enough {
			if piece > 0 {
				sweepers[len(sweepers)-1].end = start
			}
			sweepers, enough = append(sweepers, sweeper{at: text.Row(piece), position: start, end: b.n}), rowsBefore+each
		}
	}
	return sweepers
}

// raise steps each sweeper at a level until it is on the next. Those that end first are dropped.
func (b *builder) raise(ctx context.Context, level int, sweepers []sweeper) ([]sweeper, error) {
	batches := slices.Collect(slices.Chunk(sweepers, lanes))
	err := par.For(ctx, b.env.Threads, len(batches), func(_, i int) error {
		return b.follow(ctx, level, batches[i], func(c *sweeper, address uint64) bool {
			c.at = address
			return false
		})
	})
	return slices.DeleteFunc(sweepers, func(c sweeper) bool { return c.position >= c.end }), err
}

// follow steps up to lanes sweepers at a level to their ends. Wherever one is on a higher
// level, meet tells whether it goes on. It reorders the sweepers.
func (b *builder) follow(ctx context.Context, level int, sweepers []sweeper, meet func(c *sweeper, address uint64) bool) error {
	var at, room [lanes]uint64
	var s steps
	spilled := spillReader{from: b.owned[level]}
	for i, c := range sweepers {
		at[i] = c.at
	}
	for round := 0; len(sweepers) > 0; round++ {
		if round%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		addresses := b.addresses(level, at[:len(sweepers)], &room)
		for i := len(sweepers) - 1; i >= 0; i-- {
			c, last := &sweepers[i], len(sweepers)-1
			if c.position >= c.end || addresses[i] < b.sizes[level+1] && !meet(c, addresses[i]) {
				*c, sweepers[last], at[i] = sweepers[last], *c, at[last]
				sweepers = sweepers[:last]
			}
		}
		if spilled.from.spill == nil {
			b.step(level, at[:len(sweepers)], &s)
		} else if err := spilled.step(at[:len(sweepers)], &s); err != nil {
			return err
		}
		for i := range sweepers {
			at[i] = s.next[i]
			sweepers[i].position += s.heights[i]
		}
	}
	return nil
}

// writeTop walks the whole text at the highest level, and writes the positions of the top's rows.
func (b *builder) writeTop(ctx context.Context, sweepers []sweeper, out sink) error {
	size, width := b.sizes[b.Shape.top()], b.positionBits()
	windowLen := min(size, 1<<topWindowShift)
	threads := b.books.Hire((16 + 6*topSlots) * int64(windowLen))
	env := b.books.Spare().AtMost(12*int64(size) + extsort.OpenPageMemory(threads, int(size/windowLen)+1))
	sorter, err := extsort.New[uint64](env, size, topWindowShift, width)
	if err != nil {
		return err
	}
	defer sorter.Close()
	if err := b.collectTop(ctx, env.Threads, sweepers, sorter.Add); err != nil {
		return err
	}
	out.Section()
	sorter.Slots = topSlots * env.Threads
	positions, packed := make([][]uint64, env.Threads), make([][]uint64, sorter.Slots)
	progress := b.meter(weight.TopWrite, int((size+windowLen-1)/windowLen))
	return sorter.Drain(ctx, func(worker int, w extsort.Window[uint64]) error {
		length := int(min(size-uint64(w.Index)*windowLen, windowLen))
		b.file.Require(len(w.Records) == length, "Ψ does not visit every row once")
		positions[worker] = append(positions[worker][:0], make([]uint64, length)...)
		for _, record := range w.Records {
			positions[worker][record>>width] = record
		}
		packed[w.Slot] = succinct.AppendPacked(packed[w.Slot][:0], positions[worker], width)
		progress(1)
		return nil
	}, func(slot int) error {
		out.Write(packed[slot])
		return nil
	})
}

// collectTop passes every top row to add, with its position. A task is a batch of sweepers.
func (b *builder) collectTop(ctx context.Context, threads int, sweepers []sweeper, add func(worker int, addresses, positions []uint64) error) (err error) {
	tasks := slices.Collect(slices.Chunk(sweepers, lanes))
	var log *worklog.Log // nil without checkpoints, since nothing else reads it
	if b.logs != "" {
		if log, err = b.openLog(ctx, b.Shape.top(), len(tasks)); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, log.Close()) }()
	}
	workers, progress := make([]topRows, threads), b.meter(weight.TopWalk, len(tasks))
	return par.For(ctx, threads, len(tasks), func(worker, task int) (err error) {
		rows := &workers[worker]
		rows.addresses, rows.positions = rows.addresses[:0], rows.positions[:0]
		if log != nil && log.Has(task) {
			err = rows.restore(log, task)
		} else if err = b.follow(ctx, b.highest(), tasks[task], rows.meet); err == nil && log != nil {
			err = rows.save(log, task)
		}
		if err != nil {
			return err
		}
		progress(1)
		return add(worker, rows.addresses, rows.positions)
	})
}

// topRows is those that one task meets.
type topRows struct {
	addresses, positions []uint64
	record               []byte // each address, and the difference of its position from the last
}

func (t *topRows) meet(c *sweeper, address uint64) bool {
	t.addresses, t.positions = append(t.addresses, address), append(t.positions, c.position)
	return true
}

func (t *topRows) save(log *worklog.Log, task int) error {
	t.record = t.record[:0]
	var last uint64
	for i, position := range t.positions {
		t.record = binary.AppendUvarint(t.record, t.addresses[i])
		t.record = binary.AppendVarint(t.record, int64(position-last))
		last = position
	}
	return log.Append(worklog.Record{Number: task, Note: uint64(len(t.positions)), Data: t.record})
}

func (t *topRows) restore(log *worklog.Log, task int) (err error) {
	if t.record, err = readInto(t.record, log, task, log.Size(task)); err != nil {
		return err
	}
	rest, position := t.record, uint64(0)
	for range log.Note(task) {
		address, size := binary.Uvarint(rest)
		difference, more := binary.Varint(rest[size:])
		rest, position = rest[size+more:], position+uint64(difference)
		t.addresses, t.positions = append(t.addresses, address), append(t.positions, position)
	}
	return nil
}
