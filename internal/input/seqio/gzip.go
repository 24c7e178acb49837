package seqio

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
)

var errNoEndBlock = errors.New("no bgzip end-of-file block")

// gzipReader goes member by member, because bgzip writes whole members: a file that it
// never finished is valid gzip, and only the missing empty member at the end tells.
type gzipReader struct {
	in      *bufio.Reader
	member  gzip.Reader
	hasData bool
}

func (g *gzipReader) reset(in *bufio.Reader) error {
	g.in, g.hasData = in, false
	err := g.member.Reset(in)
	g.member.Multistream(false)
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (g *gzipReader) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		n, err = g.member.Read(p)
		g.hasData = g.hasData || n > 0
		if errors.Is(err, io.EOF) {
			err = g.nextMember()
		}
	}
	return n, err
}

func (g *gzipReader) nextMember() error {
	// Tapes and tar pad with zeros, and gzip itself lets them pass.
	next, err := g.in.ReadByte()
	for err == nil && next == 0 {
		next, err = g.in.ReadByte()
	}
	if errors.Is(err, io.EOF) && g.hasData && bytes.HasPrefix(g.member.Extra, []byte("BC\x02\x00")) {
		return errNoEndBlock
	}
	if err == nil {
		err = g.in.UnreadByte()
	}
	if err != nil {
		return err
	}
	return g.reset(g.in)
}
