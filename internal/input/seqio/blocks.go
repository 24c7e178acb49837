package seqio

import (
	"context"
	"errors"
	"io"
)

const (
	// blockSize lets a block and its codes stay in the second-level cache.
	blockSize  = 128 << 10
	blockCount = 4
	// lookahead is how far damageAhead reads: a second's work for a slow decoder.
	lookahead = 32 << 20
)

// block is a piece of decoded text. Only the last of an input has an err, which is io.EOF at
// a clean end.
type block struct {
	data       []byte
	err        error
	compressed bool
	consumed   int64 // bytes of the input since the block before
	unopened   bool  // err is from opening the input
}

// decoder turns inputs into blocks, one input after another. One goroutine decodes, and
// another takes the blocks.
type decoder struct {
	unpacker  unpacker
	blockSize int
	buffers   [][]byte // a ring
	sent      int
	filled    chan block
}

func newDecoder(size, count int, w *windows) *decoder {
	// One buffer is being filled and one parsed; the rest may wait.
	return &decoder{unpacker: unpacker{windows: w}, blockSize: size, buffers: make([][]byte, count), filled: make(chan block, count-2)}
}

// decode sends the blocks of in, until it ends or ctx does.
func (d *decoder) decode(ctx context.Context, in io.Reader, mode textMode) {
	plain, compressed, err := d.unpacker.open(in, mode != anyText)
	var text io.Reader
	if err == nil {
		text, err = decodeText(plain, mode)
	}
	for reported := int64(0); ctx.Err() == nil; {
		buffer, n := d.buffer(), 0
		if err == nil {
			n, err = fill(text, buffer)
		}
		consumed := d.unpacker.layers[0].offset() - reported
		reported += consumed
		d.send(ctx, block{data: buffer[:n], err: err, compressed: compressed, consumed: consumed})
		if err != nil {
			return
		}
	}
}

// buffer returns the place for the next block.
func (d *decoder) buffer() []byte {
	i := d.sent % len(d.buffers)
	if d.buffers[i] == nil {
		d.buffers[i] = make([]byte, d.blockSize)
	}
	return d.buffers[i]
}

func (d *decoder) send(ctx context.Context, b block) {
	d.sent++
	select {
	case d.filled <- b:
	case <-ctx.Done():
	}
}

// fill is io.ReadFull, but it keeps a clean end apart from a decoder's io.ErrUnexpectedEOF.
func fill(in io.Reader, buffer []byte) (n int, err error) {
	for n < len(buffer) && err == nil {
		var got int
		got, err = in.Read(buffer[n:])
		n += got
	}
	return n, err
}

// next returns a block that is valid until the following call.
func (d *decoder) next(ctx context.Context) (block, error) {
	select {
	case b := <-d.filled:
		return b, ctx.Err()
	case <-ctx.Done():
		return block{}, ctx.Err()
	}
}

// damageAhead returns the decoder's complaint, if it has one soon after the current block.
func (d *decoder) damageAhead(ctx context.Context, b block) error {
	for seen := 0; b.err == nil && seen < lookahead; seen += len(b.data) {
		var err error
		if b, err = d.next(ctx); err != nil {
			return nil
		}
	}
	if errors.Is(b.err, io.EOF) {
		return nil
	}
	return b.err
}
