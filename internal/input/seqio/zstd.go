package seqio

import (
	"bufio"
	"errors"
	"io"
	"math"

	"github.com/klauspost/compress/zstd"
)

const (
	zstdMagic     = "\x28\xb5\x2f\xfd"
	zstdMaxBlock  = 128 << 10
	zstdRunBlock  = 1 // the type of block that stores one byte
	zstdCheckSize = 4
)

// isSkippable reports whether a frame holds no text. pzstd starts with such a one.
func isSkippable(magic []byte) bool {
	return len(magic) >= len(zstdMagic) && magic[0]/16 == 5 && string(magic[1:4]) == "\x2a\x4d\x18"
}

func zstdWindow(code byte) int64 { return (8 + int64(code%8)) << (7 + code/8) }

// zstdStream reads one frame (RFC 8878).
type zstdStream struct {
	allowance int64
	decoder   *zstd.Decoder
	frame     framer
	checkSize int64
	need      int64 // the most of its window that the frame can fill
	filled    int64
}

func (s *zstdStream) Start(in *bufio.Reader) (err error) {
	if s.decoder == nil {
		// With a concurrency of one the decoder starts no goroutine and needs no Close.
		s.decoder, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true),
			zstd.WithDecoderMaxWindow(uint64(zstdWindow(math.MaxUint8))))
		if err != nil {
			return err
		}
	}
	s.need, s.filled = 0, 0
	s.frame.reset(in, s.frameHeader)
	return s.decoder.Reset(&s.frame)
}

func (s *zstdStream) Read(p []byte) (int, error) {
	n, err := s.decoder.Read(p)
	s.filled += int64(n)
	reached := s.filled
	switch {
	case err != nil && s.frame.err != nil:
		return n, s.frame.err
	case err != nil && !errors.Is(err, io.EOF):
		reached += zstdMaxBlock // The block that failed may refer beyond the lowered window.
	}
	if min(s.need, reached) > s.allowance {
		return n, newWindowError("zstd", s.need, s.allowance)
	}
	return n, err
}

func (s *zstdStream) frameHeader() error {
	f := &s.frame
	if isSkippable(f.take(len(zstdMagic))) {
		f.body, f.next = int64(f.takeNumber(4)), nil
		return nil
	}
	flags := f.takeNumber(1)
	sizeBytes := []int{0, 2, 4, 8}[field(flags, 6, 2)]
	s.need, s.checkSize = math.MaxInt64, zstdCheckSize*int64(field(flags, 2, 1))
	if singleSegment := field(flags, 5, 1) == 1; singleSegment {
		sizeBytes = max(sizeBytes, 1)
	} else {
		code := f.take(1)
		s.need = zstdWindow(code[0])
		code[0] = leastCode(zstdWindow, min(s.need, s.allowance))
	}
	f.take([]int{0, 1, 2, 4}[field(flags, 0, 2)]) // the dictionary's number
	// A size of two bytes counts from 256, which is nothing beside an allowance.
	if size := f.takeNumber(sizeBytes); sizeBytes > 0 {
		s.need = int64(min(uint64(s.need), size))
	}
	switch {
	case s.need > zstdWindow(math.MaxUint8):
		return errFraming
	case sizeBytes > 0 && s.need > s.allowance:
		return newWindowError("zstd", s.need, s.allowance)
	}
	f.next = s.blockHeader
	return nil
}

func (s *zstdStream) blockHeader() error {
	f := &s.frame
	header := f.takeNumber(3)
	f.body = int64(field(header, 3, 21))
	if field(header, 1, 2) == zstdRunBlock {
		f.body = 1
	}
	if last := field(header, 0, 1) == 1; last {
		f.body, f.next = f.body+s.checkSize, nil
	}
	return nil
}
