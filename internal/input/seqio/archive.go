package seqio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mikelolasagasti/xz"

	"github.com/slcp/slcp/internal/input/gunzip"
)

const fetchAgain = "download or copy the file again"

// stream decodes one gzip member, zstd frame, or xz or bzip2 stream. When Read gives io.EOF,
// the input stands just after it.
type stream interface {
	Start(in *bufio.Reader) error
	io.Reader
}

// archive reads the streams that one tool wrote, or that cat joined, and answers for every
// byte between and after them. It turns a decoder's errors into advice.
type archive struct {
	tool   string
	in     *layer
	stream stream
}

func (a *archive) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		n, err = a.stream.Read(p)
		if err == io.EOF { //nolint:errorlint // A wrapped io.EOF is no clean end.
			err = a.next()
		} else if err != nil {
			err = a.explain(err)
		}
	}
	return n, err
}

// next starts the following stream, or returns io.EOF.
func (a *archive) next() error {
	end := a.in.offset()
	if err := skipZeros(a.in.Reader); err != nil {
		return err
	}
	zeros := a.in.offset() - end
	head, err := peek(a.in.Reader, magicSize)
	switch {
	case err != nil:
		return err
	case len(head) == 0: // Tapes and tar pad with zeros, and gzip itself lets them pass.
		return a.finish()
	case zeros > 0 && (a.tool != "xz" || !isXZPadding(zeros)):
		return fmt.Errorf("the %s data has %d zero bytes at offset %d and then goes on, so a part of it is probably lost, as after a crash: %s",
			a.tool, zeros, end, fetchAgain)
	case compressor(head) != a.tool:
		return a.stranger(head)
	}
	if err := a.stream.Start(a.in.Reader); err != nil {
		return a.explain(err)
	}
	return nil
}

// skipZeros stops at another byte or at the end.
func skipZeros(in *bufio.Reader) error {
	for {
		head, err := peek(in, max(in.Buffered(), 1))
		zeros := len(head) - len(bytes.TrimLeft(head, "\x00"))
		if err != nil || zeros == 0 {
			return err
		}
		_, _ = in.Discard(zeros) // They are buffered.
	}
}

func (a *archive) finish() error {
	if members, ok := a.stream.(*gunzip.Reader); ok && members.Unfinished() {
		return fmt.Errorf("the bgzip data has no end-of-file block, so it is probably truncated: %s, or pipe it through gzip -dc if it is whole", fetchAgain)
	}
	return io.EOF
}

// stranger explains bytes that follow a stream and do not start another.
func (a *archive) stranger(head []byte) error {
	startsMagic := func(magic string) bool { return strings.HasPrefix(magic, string(head[:min(len(head), len(magic))])) }
	if len(head) < magicSize && slices.ContainsFunc([]string{gunzip.Magic, zstdMagic, xzMagic, "BZh"}, startsMagic) {
		return a.explain(io.ErrUnexpectedEOF)
	}
	const apart = "if files were joined, give them one by one; otherwise "
	what := compressor(head) + " data"
	if compressor(head) == "" {
		what = "other bytes, which start '" + printable(string(head)) + "'"
	}
	return fmt.Errorf("the %s data ends at offset %d and is followed by %s: %s", a.tool, a.in.offset(), what, apart+fetchAgain)
}

// explain never wraps a decoder's error, lest an io.EOF inside it be taken for a clean end.
func (a *archive) explain(err error) error {
	switch failure := a.in.source.err; {
	case failure != nil && !errors.Is(failure, io.EOF):
		return failure
	case errors.Is(err, ErrWindow):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF), errors.Is(err, xz.ErrBuf):
		return fmt.Errorf("the %s data is truncated: %s", a.tool, fetchAgain)
	}
	return fmt.Errorf("the %s data is corrupt (%s): %s", a.tool, printable(err.Error()), fetchAgain)
}
