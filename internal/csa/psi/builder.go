package psi

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// Sections is how many sections of a file a Vector takes, from the first.
const Sections = 4

// ErrInvalid is wrapped by errors for symbols that are not the BWT of any collection.
var ErrInvalid = errors.New("not a valid BWT")

// Builder collects a BWT window by window, in any order, and writes it out symbol by
// symbol. The blocks wait in a scratch file meanwhile.
type Builder struct {
	symbols     int
	windowShift uint
	workers     []builderWorker
	scratch     vfs.File

	mu    sync.Mutex
	rows  uint64
	tiles []tile // window by window
	used  int64  // bytes of scratch
}

type builderWorker struct {
	bitmap []uint64
	blocks []block
}

// WorkerMemory bounds what a Builder holds for each worker. Flush holds
// the directories too, which are under a fifth of the vector.
func WorkerMemory(windowShift uint) int64 { return 1 << windowShift / 2 }

// NewBuilder returns a builder for env.Threads workers.
func NewBuilder(env job.Env, symbols int, windowShift uint) (*Builder, error) {
	scratch, err := env.Scratch()
	if err != nil {
		return nil, err
	}
	return &Builder{symbols: symbols, windowShift: windowShift, scratch: scratch, workers: make([]builderWorker, env.Threads)}, nil
}

// Close releases the scratch file.
func (b *Builder) Close() { _ = b.scratch.Close() } // nothing in it is wanted any more

// Rows returns where the last window ends, once all have been put.
func (b *Builder) Rows() uint64 { return b.rows }

// Put takes one symbol's bits for a window of size rows. fill sets them in a zeroed bitmap.
func (b *Builder) Put(worker, window int, size uint64, symbol uint16, fill func(bitmap []uint64)) error {
	w := &b.workers[worker]
	if w.bitmap == nil {
		w.bitmap = make([]uint64, BitmapWords(1<<b.windowShift))
	}
	clear(w.bitmap)
	fill(w.bitmap)
	base := uint64(window) << b.windowShift
	var t tile
	w.blocks, t = encode(w.blocks[:0], w.bitmap, size, base, symbol)
	data := mem.Cast[byte](w.blocks)

	b.mu.Lock()
	if missing := (window+1)*b.symbols - len(b.tiles); missing > 0 {
		b.tiles, b.rows = append(b.tiles, make([]tile, missing)...), base+size
	}
	t.offset, b.used = b.used, b.used+int64(len(data))
	b.tiles[window*b.symbols+int(symbol)] = t
	b.mu.Unlock()

	if len(data) == 0 {
		return nil
	}
	_, err := b.scratch.WriteAt(data, t.offset)
	return err
}

// PutBWT takes a window of the BWT as codes, with markers at the given offsets.
func (b *Builder) PutBWT(worker, window int, codes []byte, markers []uint32) error {
	for symbol := range uint16(b.symbols) {
		err := b.Put(worker, window, uint64(len(codes)), symbol, func(bitmap []uint64) {
			if symbol > 0 {
				match(bitmap, codes, byte(symbol-1))
			}
			for _, at := range markers {
				bitmap[at/64] &^= 1 << (at % 64)
				if symbol == 0 {
					bitmap[at/64] |= 1 << (at % 64)
				}
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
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
		return 0, errors.New("the BWT does not have one symbol in each row")
	}
	if end.block > maxBlocks {
		return 0, errors.New("the CSA would pass 256 GiB, the limit of its format; index the collection in parts")
	}
	directories, err := mem.Alloc[uint64](int(entries))
	if err != nil {
		return 0, err
	}
	defer mem.Free(directories)
	byRow := directoryBuilder{entries: directories[end.directory:][:0], shift: end.shift}
	var blocks []block
	out.Section()
	for symbol, s := range table[:b.symbols] {
		byPosition := directoryBuilder{entries: directories[s.directory:][:0], shift: s.shift}
		row, number, open := s.row, s.block, false
		for i := symbol; i < len(b.tiles); i += b.symbols {
			t := b.tiles[i]
			if blocks, err = b.read(ctx, blocks, t); err != nil {
				return 0, err
			}
			runs += uint64(t.runs)
			if open && t.first {
				blocks[0][1] |= 1 << 63
				runs--
			}
			for j := range blocks {
				last := blocks[j].row()
				blocks[j][0] = row<<16 | blocks[j][0]&0xffff
				row += blocks[j].ones()
				byRow.add(number, row)
				byPosition.add(number, last)
				number++
			}
			out.Write(mem.Cast[uint64](blocks))
			if err := out.Err(); err != nil {
				return 0, err
			}
			open = t.last
		}
		// An empty block past every position answers rank after the symbol's last one.
		sentinel := block{row << 16, MaxRows<<15 | uint64(symbol)<<4}
		out.Write(sentinel[:])
		byRow.add(number, row)
		byPosition.add(number, b.rows+1)
		if symbol == 0 {
			runs = row // each marker is a run of its own
		}
	}
	for _, words := range [][]uint64{directories[:end.directory], directories[end.directory:], mem.Cast[uint64](table)} {
		out.Section()
		out.Write(words)
	}
	return runs, out.Err()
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

func (b *Builder) read(ctx context.Context, blocks []block, t tile) ([]block, error) {
	if blocks = append(blocks[:0], make([]block, t.blocks)...); t.blocks == 0 {
		return blocks, nil
	}
	if _, err := b.scratch.ReadAt(mem.Cast[byte](blocks), t.offset); err != nil {
		return nil, err
	}
	return blocks, ctx.Err()
}
