package ladder

import (
	"context"
	"slices"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/disk/extsort"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// tasksPerThread keeps the wait for the last task short.
	tasksPerThread = 16
	// topWindowShift leaves a position 48 bits of a sorter's record.
	topWindowShift = 16
)

// climber covers the text [position, end). Between them, all climbers cover every top row.
type climber struct {
	at            uint64 // the row or address of position
	position, end uint64
	origin        uint64 // the address where it started, if the caller needs that
}

// startClimbers spreads climbers over the anchors.
func startClimbers(text *anchor.Table, n uint64, threads int) []climber {
	climbers := make([]climber, min(text.Len(), uint64(threads)*tasksPerThread*lanes))
	end := n
	for i := range slices.Backward(climbers) {
		p := text.Piece(text.Len() * uint64(i) / uint64(len(climbers)))
		climbers[i] = climber{at: p.Row, position: p.Start, end: end}
		end = p.Start
	}
	return climbers
}

// raise steps each climber at a level until it is on the next. Those that end first are dropped.
func (b *builder) raise(ctx context.Context, level int, climbers []climber) ([]climber, error) {
	err := b.forBatches(ctx, b.env.Threads, climbers, func(_ int, batch []climber) error {
		return b.follow(ctx, level, batch, func(c *climber, address uint64) bool {
			c.at = address
			return false
		})
	})
	return slices.DeleteFunc(climbers, func(c climber) bool { return c.position >= c.end }), err
}

func (b *builder) forBatches(ctx context.Context, threads int, climbers []climber, do func(worker int, batch []climber) error) error {
	batches := slices.Collect(slices.Chunk(climbers, lanes))
	return par.For(ctx, threads, len(batches), func(worker, i int) error { return do(worker, batches[i]) })
}

// follow steps up to lanes climbers at a level to their ends. Wherever one is on a higher
// level, meet tells whether it goes on. The climbers change places.
func (l *Ladder) follow(ctx context.Context, level int, climbers []climber, meet func(c *climber, address uint64) bool) error {
	var at, room [lanes]uint64
	var s steps
	for i, c := range climbers {
		at[i] = c.at
	}
	for round := 0; len(climbers) > 0; round++ {
		if round%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		addresses := l.addresses(level, at[:len(climbers)], &room)
		for i := len(climbers) - 1; i >= 0; i-- {
			c, last := &climbers[i], len(climbers)-1
			if c.position >= c.end || addresses[i] < l.sizes[level+1] && !meet(c, addresses[i]) {
				*c, climbers[last], at[i] = climbers[last], *c, at[last]
				climbers = climbers[:last]
			}
		}
		l.step(level, at[:len(climbers)], &s)
		for i := range climbers {
			at[i] = s.next[i]
			climbers[i].position += s.heights[i]
		}
	}
	return nil
}

// writeTop walks the whole text at the highest level, and writes the positions of the top's rows.
func (b *builder) writeTop(ctx context.Context, climbers []climber, out sink) error {
	size, width := b.sizes[b.top()], b.positionBits()
	windowLen := min(size, 1<<topWindowShift)
	_, env := b.spare().Workers(24 * int64(windowLen))
	env.Memory = min(env.Memory, 12*int64(size)+extsort.OpenPageMemory(env.Threads, int(size/windowLen)+1))
	sorter, err := extsort.New[uint64](env, size, topWindowShift, width)
	if err != nil {
		return err
	}
	defer sorter.Close()
	err = b.forBatches(ctx, env.Threads, climbers, func(worker int, batch []climber) error {
		return b.collectTop(ctx, batch, func(addresses, positions []uint64) error { return sorter.Add(worker, addresses, positions) })
	})
	if err != nil {
		return err
	}
	out.Section()
	positions, packed := make([][]uint64, env.Threads), make([][]uint64, env.Threads)
	return sorter.Drain(ctx, func(worker int, w extsort.Window[uint64]) error {
		length := int(min(size-uint64(w.Index)*windowLen, windowLen))
		b.file.Require(len(w.Records) == length, "Ψ does not visit every row once")
		positions[worker] = append(positions[worker][:0], make([]uint64, length)...)
		for _, record := range w.Records {
			positions[worker][record>>width] = record
		}
		packed[worker] = succinct.AppendPacked(packed[worker][:0], positions[worker], width)
		return nil
	}, func(worker int) error {
		out.Write(packed[worker])
		return nil
	})
}

// collectTop passes the top rows that some climbers meet to add, with their positions.
func (b *builder) collectTop(ctx context.Context, climbers []climber, add func(addresses, positions []uint64) error) (failed error) {
	const batchLen = 1024
	addresses, positions := make([]uint64, 0, batchLen), make([]uint64, 0, batchLen)
	flush := func() {
		if failed == nil {
			failed = add(addresses, positions)
		}
		addresses, positions = addresses[:0], positions[:0]
	}
	err := b.follow(ctx, b.highest(), climbers, func(c *climber, address uint64) bool {
		addresses, positions = append(addresses, address), append(positions, c.position)
		if len(addresses) == batchLen {
			flush()
		}
		return failed == nil
	})
	if err != nil {
		return err
	}
	flush()
	return failed
}
