package seqio

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// textMode says how much may be assumed about the bytes of an input.
type textMode uint8

const (
	anyText    textMode = iota // UTF-16 needs no mark, and a lone CR ends a line
	markedText                 // only a byte-order mark and CRLF are undone
	verbatim
)

const byteOrderMark = "\xef\xbb\xbf"

var markedEncodings = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{byteOrderMark, nil},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// decodeText returns in as UTF-8 or its own single-byte code, with LF for line ends.
func decodeText(in *bufio.Reader, mode textMode) (io.Reader, error) {
	if mode == verbatim {
		return in, nil
	}
	head, err := peek(in, 4)
	if err != nil {
		return nil, err
	}
	code, skip := textEncoding(head, mode)
	if _, err := in.Discard(skip); err != nil {
		return nil, err
	}
	if code != nil {
		in = bufio.NewReader(transform.NewReader(in, code.NewDecoder()))
	}
	return &lineEnds{in: in, loneCR: mode == anyText}, nil
}

func textEncoding(head []byte, mode textMode) (code encoding.Encoding, markSize int) {
	for _, e := range markedEncodings {
		if bytes.HasPrefix(head, []byte(e.mark)) {
			return e.encoding, len(e.mark)
		}
	}
	if mode == anyText && len(head) == 4 {
		for high, order := range []unicode.Endianness{unicode.BigEndian, unicode.LittleEndian} {
			if head[high] == 0 && head[high+2] == 0 && head[1-high] != 0 && head[3-high] != 0 {
				return unicode.UTF16(order, unicode.IgnoreBOM), 0
			}
		}
	}
	return nil, 0
}

// lineEnds turns CRLF, and a lone CR if asked, into LF.
type lineEnds struct {
	in     *bufio.Reader
	loneCR bool
}

func (l *lineEnds) Read(p []byte) (int, error) {
	n, err := l.in.Read(p)
	rest, kept := p[:n], 0
	for {
		i := bytes.IndexByte(rest, '\r')
		if i < 0 && len(rest) == n {
			return n, err
		}
		if i < 0 {
			return kept + copy(p[kept:], rest), err
		}
		kept += copy(p[kept:], rest[:i])
		rest = rest[i+1:]
		p[kept] = '\r'
		switch {
		case len(rest) > 0 && rest[0] == '\n':
			continue
		case len(rest) == 0 && err == nil && l.skipLF(), l.loneCR:
			p[kept] = '\n'
		}
		kept++
	}
}

// skipLF consumes the next byte if it is LF. An error will come again with the next read.
func (l *lineEnds) skipLF() bool {
	if next, _ := l.in.Peek(1); len(next) == 0 || next[0] != '\n' {
		return false
	}
	_, err := l.in.Discard(1)
	return err == nil
}
