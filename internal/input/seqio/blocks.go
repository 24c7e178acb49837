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

// block is a piece of decoded text. Only the last has an err, which is io.EOF at a clean end.
type block struct {
	data       []byte
	err        error
	compressed bool
}

// decoder owns what is reused from one input to the next.
type decoder struct {
	buffers  [blockCount][]byte
	unpacker *unpacker
}

func newDecoder(size int, maxWindow int64) *decoder {
	s := &decoder{unpacker: newUnpacker(maxWindow)}
	for i := range s.buffers {
		s.buffers[i] = make([]byte, size)
	}
	return s
}

// blocks is the receiving end of one input.
type blocks struct{ filled chan block }

// start decodes in on a goroutine, which ends with the input or with ctx.
func (s *decoder) start(ctx context.Context, in io.Reader, mode textMode) *blocks {
	// One buffer is being filled and one parsed; the rest may wait.
	filled := make(chan block, blockCount-2)
	go func() {
		plain, compressed, err := s.unpacker.open(in, mode != anyText)
		var text io.Reader
		if err == nil {
			text, err = decodeText(plain, mode)
		}
		for i := 0; ctx.Err() == nil; i++ {
			buffer, n := s.buffers[i%blockCount], 0
			if err == nil {
				n, err = fill(text, buffer)
			}
			select {
			case filled <- block{buffer[:n], err, compressed}:
			case <-ctx.Done():
			}
			if err != nil {
				return
			}
		}
	}()
	return &blocks{filled}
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
func (s *blocks) next(ctx context.Context) (block, error) {
	select {
	case b := <-s.filled:
		return b, ctx.Err()
	case <-ctx.Done():
		return block{}, ctx.Err()
	}
}

// damageAhead returns the decoder's complaint, if it has one soon after the current block.
func (s *blocks) damageAhead(ctx context.Context, b block) error {
	for seen := 0; b.err == nil && seen < lookahead; seen += len(b.data) {
		var err error
		if b, err = s.next(ctx); err != nil {
			return nil
		}
	}
	if errors.Is(b.err, io.EOF) {
		return nil
	}
	return b.err
}
