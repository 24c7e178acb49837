package psi

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// ReportFlush makes Flush report so many units of progress.
func ReportFlush(b *Builder, progress job.Meter, units uint64) {
	b.flushed = func(blocks uint64) job.Meter { return progress.Spread(units, blocks) }
}

// Flush writes the vector's sections and returns the number of BWT runs.
func (b *Builder) Flush(ctx context.Context, out *frame.Writer) (runs uint64, err error) {
	if b.rows == 0 || b.rows >= MaxRows {
		return 0, errors.New("an index holds at least one sequence and fewer than 2^48 symbols")
	}
	table, entries := b.layOut()
	end := table[b.symbols]
	if table[1].row == 0 {
		return 0, fmt.Errorf("%w: it has no end marker", ErrInvalid)
	}
	if end.row != b.rows {
		return 0, fmt.Errorf("%w: it does not have one symbol in each row", ErrInvalid)
	}
	if end.block > maxBlocks {
		return 0, errors.New("the CSA would pass 256 GiB, the limit of its format; index the collection in parts")
	}
	directories, err := mem.Alloc[uint64](int(entries))
	if err != nil {
		return 0, err
	}
	defer mem.Free(directories)
	f := &flusher{Builder: b, table: table, directories: directories, parts: make([]flushed, len(b.workers))}
	batches, runs := f.plan()
	progress := job.Meter(func(uint64) {})
	if b.flushed != nil {
		progress = b.flushed(end.block)
	}
	out.Section()
	err = par.Ordered(ctx, len(f.parts), len(batches), func(worker, i int) error {
		return f.load(&f.parts[worker], batches[i])
	}, func(worker, _ int) error {
		part := &f.parts[worker]
		part.byRow.follow(&f.byRow)
		part.byPosition.follow(&f.byPosition)
		out.Write(mem.Cast[uint64](part.blocks))
		progress(uint64(len(part.blocks)))
		return out.Err()
	})
	if err != nil {
		return 0, err
	}
	for _, words := range [][]uint64{directories[:end.directory], directories[end.directory:], mem.Cast[uint64](table)} {
		out.Section()
		out.Write(words)
	}
	return runs, out.Err()
}

// flusher numbers the rows of the blocks and fills the directories, a batch of tiles to a task.
type flusher struct {
	*Builder
	table             []symbolEntry
	directories       []uint64
	parts             []flushed        // by worker
	byRow, byPosition directoryBuilder // as the last batch written left them
}

// tileBatch is the tiles of one symbol in the windows [from, to), and what comes before them.
type tileBatch struct {
	symbol, from, to     int
	block, row, position uint64
}

// flushed is a batch that is ready to be written.
type flushed struct {
	blocks            []block
	byRow, byPosition directoryBuilder
}

func (b *Builder) windows() int { return len(b.tiles) / b.symbols }

// joins reports whether a tile goes on with the last run of the one before.
func (b *Builder) joins(window, symbol int) bool {
	return window > 0 && b.tiles[window*b.symbols+symbol].first && b.tiles[(window-1)*b.symbols+symbol].last
}

// plan cuts the tiles into batches, and counts the runs.
func (f *flusher) plan() (batches []tileBatch, runs uint64) {
	most := uint64(WorkerMemory(f.windowShift)) / (16 * blockWords)
	for symbol, s := range f.table[:f.symbols] {
		next := tileBatch{symbol: symbol, block: s.block, row: s.row}
		batch := next
		for window := range f.windows() {
			t := f.tiles[window*f.symbols+symbol]
			runs += uint64(t.runs)
			if f.joins(window, symbol) {
				runs--
			}
			next.from, next.block, next.row, next.position = window+1, next.block+uint64(t.blocks), next.row+uint64(t.ones), max(next.position, t.end)
			if next.block-batch.block >= most || next.from == f.windows() {
				batch.to = next.from
				batches, batch = append(batches, batch), next
			}
		}
		if symbol == 0 {
			runs = next.row // each marker is a run of its own
		}
	}
	return batches, runs
}

func (f *flusher) load(part *flushed, batch tileBatch) error {
	part.blocks = part.blocks[:0]
	for window := batch.from; window < batch.to; window++ {
		t, first := f.tiles[window*f.symbols+batch.symbol], len(part.blocks)
		if t.blocks == 0 {
			continue
		}
		part.blocks = slices.Grow(part.blocks, int(t.blocks))[:first+int(t.blocks)]
		if _, err := f.source.ReadAt(mem.Cast[byte](part.blocks[first:]), t.offset); err != nil {
			return err
		}
		if f.joins(window, batch.symbol) {
			part.blocks[first][1] |= 1 << 63
		}
	}
	if batch.to == f.windows() {
		// An empty block past every position answers rank after the symbol's last one.
		part.blocks = append(part.blocks, block{(f.rows + 1) << 16, MaxRows<<15 | uint64(batch.symbol)<<4})
	}
	s, end := f.table[batch.symbol], f.table[f.symbols]
	part.byRow = directoryFrom(f.directories[end.directory:], end.shift, batch.row)
	part.byPosition = directoryFrom(f.directories[s.directory:], s.shift, batch.position)
	row := batch.row
	for i := range part.blocks {
		b, number := &part.blocks[i], batch.block+uint64(i)
		part.byPosition.add(number, b.row()) // which holds the end of its positions until now
		b[0] = row<<16 | b[0]&0xffff
		row += b.ones()
		part.byRow.add(number, row)
	}
	return nil
}

// layOut returns the symbol table and the size of all the directories.
func (b *Builder) layOut() (table []symbolEntry, entries uint64) {
	table = make([]symbolEntry, b.symbols+1)
	for symbol := range b.symbols {
		s, next := &table[symbol], &table[symbol+1]
		next.row, next.block = s.row, s.block+1
		for i := symbol; i < len(b.tiles); i += b.symbols {
			next.row += uint64(b.tiles[i].ones)
			next.block += uint64(b.tiles[i].blocks)
		}
		s.shift = directoryShift(b.rows+1, next.block-s.block)
		next.directory = s.directory + directoryLen(b.rows+1, s.shift)
	}
	end := &table[b.symbols]
	end.shift = directoryShift(b.rows, end.block)
	return table, end.directory + directoryLen(b.rows, end.shift)
}
