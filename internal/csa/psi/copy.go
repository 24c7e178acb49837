package psi

import "github.com/slcp/slcp/internal/sys/mem"

// tileHead precedes the blocks of a tile in a copy.
type tileHead struct {
	symbol, blocks, ones, runs uint32
	first, last                uint32 // 1 or 0
}

const tileHeadWords = 3

// Copy returns dst and then a copy of what a worker puts during the call, for a checkpoint.
func (b *Builder) Copy(dst []uint64, worker int, put func() error) ([]uint64, error) {
	w := &b.workers[worker]
	w.copying, w.copied = true, dst
	defer func() { w.copying, w.copied = false, nil }()
	err := put()
	return w.copied, err
}

func appendTile(dst []uint64, symbol uint16, t tile, blocks []block) []uint64 {
	head := tileHead{symbol: uint32(symbol), blocks: t.blocks, ones: t.ones, runs: t.runs}
	if t.first {
		head.first = 1
	}
	if t.last {
		head.last = 1
	}
	return append(append(dst, mem.Cast[uint64]([]tileHead{head})...), mem.Cast[uint64](blocks)...)
}

// PutCopy takes a window of size rows as Copy gave it.
func (b *Builder) PutCopy(worker, window int, size uint64, words []uint64) error {
	for len(words) > 0 {
		head := mem.Cast[tileHead](words[:tileHeadWords])[0]
		t := tile{blocks: head.blocks, ones: head.ones, runs: head.runs, first: head.first == 1, last: head.last == 1}
		end := tileHeadWords + int(head.blocks)*blockWords
		if err := b.store(worker, window, size, uint16(head.symbol), t, mem.Cast[block](words[tileHeadWords:end])); err != nil {
			return err
		}
		words = words[end:]
	}
	return nil
}
