package seqio

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/therootcompany/xz"
)

const (
	minWindow     = 8 << 20
	defaultWindow = 128 << 20
	maxWindow     = 2 << 30
	magicSize     = 10
)

// unpacker undoes compression, and keeps its decoders for the next input.
type unpacker struct {
	window int64
	input  watchedReader
	layers [3]*bufio.Reader // the input, and the output of each of two decoders
	gzips  [2]gzipReader
	// At most one of these is kept, as each holds a window.
	zstd *zstd.Decoder
	xz   *xz.Reader
}

func newUnpacker(window int64) *unpacker {
	if window == 0 {
		window = defaultWindow
	}
	u := &unpacker{window: min(max(window, minWindow), maxWindow)}
	// Reads of a whole block bypass a small buffer, so decoders write straight into blocks.
	for i := range u.layers {
		u.layers[i] = bufio.NewReaderSize(nil, 16<<10)
	}
	return u
}

// open returns the content of in. Unless once is set it removes two layers if one is gzip,
// which web servers and packagers put around files that are compressed already.
func (u *unpacker) open(in io.Reader, once bool) (plain *bufio.Reader, compressed bool, err error) {
	u.input = watchedReader{in: in}
	plain = u.layers[0]
	plain.Reset(&u.input)
	outer := ""
	for depth := range u.gzips {
		magic, err := peek(plain, magicSize)
		if err != nil {
			return nil, false, err
		}
		tool := compressor(magic)
		if tool == "" || depth > 0 && (once || tool != "gzip" && outer != "gzip") {
			break
		}
		archive := &archiveReader{unpacker: u, tool: tool}
		if archive.decoder, err = u.decoder(tool, depth); err != nil {
			return nil, false, archive.explain(err)
		}
		plain, outer = u.layers[depth+1], tool
		plain.Reset(&watchedReader{in: archive})
	}
	return plain, outer != "", nil
}

// peek returns the first n bytes, or all if there are fewer.
func peek(in *bufio.Reader, n int) ([]byte, error) {
	head, err := in.Peek(n)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// compressor names the tool whose output starts with magic.
func compressor(magic []byte) string {
	at := func(i int, s string) bool { return len(magic) >= i && bytes.HasPrefix(magic[i:], []byte(s)) }
	switch {
	case at(0, "\x1f\x8b\x08"):
		return "gzip"
	case at(0, "\x28\xb5\x2f\xfd"), at(1, "\x2a\x4d\x18") && magic[0]>>4 == 5: // pzstd starts with a skippable frame
		return "zstd"
	case at(0, "\xfd7zXZ\x00"):
		return "xz"
	case at(0, "BZh") && (at(4, "1AY&SY") || at(4, "\x17rE8P\x90")):
		return "bzip2"
	}
	return ""
}

func (u *unpacker) decoder(tool string, depth int) (io.Reader, error) {
	in := u.layers[depth]
	switch tool {
	case "gzip":
		return &u.gzips[depth], u.gzips[depth].reset(in)
	case "bzip2":
		return bzip2.NewReader(in), nil
	case "xz":
		u.zstd = nil
		if u.xz != nil {
			return u.xz, u.xz.Reset(in)
		}
		var err error
		u.xz, err = xz.NewReader(in, uint32(u.window))
		return u.xz, err
	}
	u.xz = nil
	if u.zstd == nil {
		// With a concurrency of one the decoder starts no goroutine and needs no Close.
		d, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true),
			zstd.WithDecoderMaxWindow(uint64(u.window)), zstd.WithDecoderMaxMemory(uint64(u.window)))
		if err != nil {
			return nil, err
		}
		u.zstd = d
	}
	return u.zstd, u.zstd.Reset(in)
}

// watchedReader repeats its first error, which bufio would report only once.
type watchedReader struct {
	in  io.Reader
	err error
}

func (w *watchedReader) Read(p []byte) (n int, err error) {
	if w.err == nil {
		n, w.err = w.in.Read(p)
	}
	return n, w.err
}

// archiveReader turns a decoder's errors into advice.
type archiveReader struct {
	unpacker *unpacker
	tool     string
	decoder  io.Reader
}

func (a *archiveReader) Read(p []byte) (int, error) {
	n, err := a.decoder.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // A wrapped io.EOF is no clean end.
		err = a.explain(err)
	}
	return n, err
}

// explain never wraps err, lest an io.EOF inside it be taken for a clean end.
func (a *archiveReader) explain(err error) error {
	const again = "download or copy the file again"
	switch failure := a.unpacker.input.err; {
	case failure != nil && !errors.Is(failure, io.EOF):
		return failure
	case errors.Is(err, xz.ErrMemlimit), errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return newWindowError(a.tool, 2*a.unpacker.window, a.unpacker.window)
	case errors.Is(err, errNoEndBlock):
		return fmt.Errorf("the bgzip data has no end-of-file block, so it is probably truncated: %s, or pipe it through gzip -dc if it is whole", again)
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF), errors.Is(err, xz.ErrBuf):
		return fmt.Errorf("the %s data is truncated: %s", a.tool, again)
	}
	return fmt.Errorf("the %s data is corrupt (%s): %s", a.tool, printable(err.Error()), again)
}
