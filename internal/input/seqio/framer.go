package seqio

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
)

var errFraming = errors.New("invalid header")

// framer hands one stream to a decoder, and no byte after it. It goes from header to header,
// which its owner reads and may edit, and passes on what lies between them unseen.
type framer struct {
	in *bufio.Reader
	// next reads a header with take, sets body, and sets next anew. It is nil at the end.
	next   func() error
	header []byte // taken, and from given on not yet passed on
	given  int
	body   int64
	err    error
}

func (f *framer) reset(in *bufio.Reader, first func() error) {
	*f = framer{in: in, next: first, header: f.header[:0]}
}

func (f *framer) Read(p []byte) (n int, err error) {
	for f.given == len(f.header) && f.body == 0 && f.err == nil {
		if f.next == nil {
			return 0, io.EOF
		}
		f.header, f.given = f.header[:0], 0
		if err := f.next(); f.err == nil {
			f.err = err
		}
	}
	switch {
	case f.err != nil:
	case f.given < len(f.header):
		n = copy(p, f.header[f.given:])
		f.given += n
	default:
		n, err = f.in.Read(p[:min(int64(len(p)), f.body)])
		f.body -= int64(n)
		f.err = unexpected(err)
	}
	return n, f.err
}

// take adds n bytes to the header and returns them. They mean nothing once f.err is set.
func (f *framer) take(n int) []byte {
	start := len(f.header)
	f.header = append(f.header, make([]byte, n)...)
	if f.err == nil {
		_, err := io.ReadFull(f.in, f.header[start:])
		f.err = unexpected(err)
	}
	return f.header[start:]
}

// takeNumber takes a little-endian integer of up to eight bytes.
func (f *framer) takeNumber(size int) uint64 {
	var word [8]byte
	copy(word[:], f.take(size))
	return binary.LittleEndian.Uint64(word[:])
}

// ReadByte is take for package binary.
func (f *framer) ReadByte() (byte, error) {
	b := f.take(1)[0]
	return b, f.err
}

// unexpected is for a place where the input must go on.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// field returns width bits of v, from a bit on.
func field(v uint64, from, width uint) uint64 { return v >> from & (1<<width - 1) }
