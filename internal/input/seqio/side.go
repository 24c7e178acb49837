package seqio

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// Side reads the files that are not sequences: BWTs, names and lists.
type Side struct {
	MaxWindow int64 // as in Options
}

// Unpack is Side.Unpack with the default window.
func Unpack(label string, in io.Reader) (io.Reader, error) { return Side{}.Unpack(label, in) }

// EachLine is Side.EachLine with the default window.
func EachLine(label string, in io.Reader, each func(line []byte) error) error {
	return Side{}.EachLine(label, in, each)
}

// Unpack returns the content of a file that may be compressed. Errors of Read do not name it.
func (s Side) Unpack(label string, in io.Reader) (io.Reader, error) {
	return s.open(label, in, verbatim)
}

// Text returns a side file decompressed and decoded, with LF for line ends. Errors of Read
// do not name it, and Close leaves in open.
func (s Side) Text(label string, in io.Reader) (io.ReadCloser, error) {
	text, err := s.open(label, in, anyText)
	if err != nil {
		return nil, err
	}
	return io.NopCloser(text), nil
}

func (s Side) open(label string, in io.Reader, mode textMode) (io.Reader, error) {
	plain, _, err := (&unpacker{windows: newWindows(s.MaxWindow)}).open(in, false)
	var text io.Reader
	if err == nil {
		text, err = decodeText(plain, mode)
	}
	if err != nil {
		return nil, (&inputError{line: 1, err: err}).in(label)
	}
	return text, nil
}

// EachLine passes the lines of a side file to each, without their ends. It adds the file
// and the line to every error.
func (s Side) EachLine(label string, in io.Reader, each func(line []byte) error) error {
	text, err := s.Text(label, in)
	if err != nil {
		return err
	}
	lines := bufio.NewReaderSize(text, MaxHeader+1)
	for number := int64(1); ; number++ {
		line, err := lines.ReadSlice('\n')
		switch last := errors.Is(err, io.EOF); {
		case last && len(line) == 0:
			return nil
		case errors.Is(err, bufio.ErrBufferFull):
			err = errors.New("the line is longer than the limit of 1 MiB: check that this is the right file")
		case bytes.IndexByte(line, 0) >= 0:
			err = errors.New("this is binary data, not lines of text: check that it is the right file")
		case err == nil || last:
			line = bytes.TrimPrefix(line, []byte(byteOrderMark))
			err = each(bytes.TrimSuffix(line, []byte("\n")))
		}
		if err != nil {
			return (&inputError{line: number, err: err}).in(label)
		}
	}
}
