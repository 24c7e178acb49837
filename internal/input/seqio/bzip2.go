package seqio

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"io"
)

// The library ends a stream by reading two more bytes, and gives this error unless they start another.
const (
	errNoNextStream = bzip2.StructuralError("bad magic value in continuation file")
	bzip2Overrun    = 2
)

// bzip2Stream reads all streams that follow each other directly.
type bzip2Stream struct {
	source  laggingReader
	decoder io.Reader
}

func (s *bzip2Stream) Start(in *bufio.Reader) error {
	s.source = laggingReader{in: in}
	s.decoder = bzip2.NewReader(&s.source)
	return nil
}

func (s *bzip2Stream) Read(p []byte) (int, error) {
	n, err := s.decoder.Read(p)
	switch {
	case errors.Is(err, errNoNextStream):
		_, _ = s.source.in.Discard(s.source.at - bzip2Overrun) // They are buffered.
		return n, io.EOF
	case err != nil && s.source.at > len(s.source.seen):
		return n, io.ErrUnexpectedEOF
	}
	return n, err
}

// laggingReader leaves the last bzip2Overrun bytes that it gave in the input. At the end it
// makes up as many zeros, so that every whole stream ends in errNoNextStream.
type laggingReader struct {
	in   *bufio.Reader
	seen []byte // the start of in's buffer
	at   int
}

func (l *laggingReader) ReadByte() (byte, error) {
	if l.at == len(l.seen) {
		kept := min(l.at, bzip2Overrun)
		_, _ = l.in.Discard(l.at - kept) // They are buffered.
		if _, err := peek(l.in, kept+1); err != nil {
			return 0, err
		}
		l.seen, _ = l.in.Peek(l.in.Buffered()) // cannot fail
		l.at = kept
	}
	l.at++
	switch {
	case l.at <= len(l.seen):
		return l.seen[l.at-1], nil
	case l.at <= len(l.seen)+bzip2Overrun:
		return 0, nil
	}
	return 0, io.ErrUnexpectedEOF
}

// Read is only for the library's signature: it takes a byte at a time.
func (l *laggingReader) Read([]byte) (int, error) { return 0, errors.ErrUnsupported }
