package seqio

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"math"

	"github.com/slcp/slcp/internal/input/gunzip"
)

const (
	magicSize = 10
	// Reads of a whole block bypass a smaller buffer.
	plainBuffer  = 16 << 10
	packedBuffer = 64 << 10
)

var errTwoWindows = errors.New("both the member and its archive are compressed with xz or zstd: unpack the archive, and give the folder")

// unpacker undoes compression, and keeps its decoders for the next input.
type unpacker struct {
	layers [3]layer // the input, and the output of each of two decoders
	gzips  [2]*gunzip.Reader
	// threads decode up to batch bytes of a bgzip file at once.
	threads, batch int
	windows        *windows // nil if another unpacker holds the window
	holdsWindow    bool     // for the input in hand
	outer          string   // the tool of its outer layer, if any
	depth          int      // how many layers it has
	inZip          bool     // the input is a member, which only looks like gzip
	summer         *summer  // if not nil, takes the checksum of the input in hand
	// turn, if not nil, waits until a large decoder may be used: any but that of gzip.
	turn func() error
}

// layer is a buffered stream that knows its place.
type layer struct {
	*bufio.Reader
	source watchedReader
}

func (l *layer) reset(in io.Reader, buffer int) {
	l.source = watchedReader{in: in}
	if l.Reader == nil {
		l.Reader = bufio.NewReaderSize(nil, buffer)
	}
	l.Reset(&l.source)
}

func (l *layer) offset() int64 { return l.source.count - int64(l.Buffered()) }

// open returns the content of in. Unless once is set it removes two layers if one is gzip,
// which web servers and packagers put around files that are compressed already.
func (u *unpacker) open(in io.Reader, once bool) (plain *bufio.Reader, compressed bool, err error) {
	top := &u.layers[0]
	top.reset(u.summer.watch(0, in), max(packedBuffer, u.batch/3))
	u.outer, u.depth, u.holdsWindow = "", 0, false
	for depth := range u.gzips {
		magic, err := peek(top.Reader, magicSize)
		if err != nil {
			return nil, false, err
		}
		tool := compressor(magic)
		if tool == "" || depth > 0 && (once || tool != "gzip" && u.outer != "gzip") {
			break
		}
		if tool != "gzip" && u.turn != nil {
			if err := u.turn(); err != nil {
				return nil, false, err
			}
		}
		if tool == "xz" || tool == "zstd" {
			if u.windows == nil {
				return nil, false, errTwoWindows
			}
			u.holdsWindow = true
		}
		s := &streams{tool: tool, called: tool, in: top, stream: u.stream(tool, depth)}
		if depth == 0 && u.inZip {
			s.called = "zip"
		}
		if err := s.stream.Start(top.Reader); err != nil {
			return nil, false, s.explain(err)
		}
		top, u.outer, u.depth = &u.layers[depth+1], cmp.Or(u.outer, tool), depth+1
		top.reset(u.summer.watch(u.depth, s), plainBuffer)
	}
	return top.Reader, u.depth > 0, nil
}

// enterable reports whether the input in hand is plain, or in one layer of gzip.
func (u *unpacker) enterable() bool { return u.depth == 0 || u.depth == 1 && u.outer == "gzip" }

// enter is open for a file, from the offset of an entrance on.
func (u *unpacker) enter(file io.ReaderAt, e Entrance) (plain *bufio.Reader, err error) {
	top := &u.layers[0]
	top.reset(io.NewSectionReader(file, e.Offset, math.MaxInt64-e.Offset), max(packedBuffer, u.batch/3))
	top.source.count = e.Offset
	u.outer, u.depth, u.holdsWindow = "", 0, false
	if e.Gzip == nil {
		return top.Reader, nil
	}
	u.outer, u.depth = "gzip", 1
	s := &streams{tool: u.outer, called: u.outer, in: top, stream: u.stream(u.outer, 0)}
	if err := u.gzips[0].Restore(top.Reader, e.Gzip); err != nil {
		return nil, s.explain(err)
	}
	u.layers[1].reset(s, plainBuffer)
	return u.layers[1].Reader, nil
}

func (u *unpacker) stream(tool string, depth int) stream {
	switch tool {
	case "bzip2":
		return new(bzip2Stream)
	case "xz":
		return u.windows.forXZ()
	case "zstd":
		return u.windows.forZstd()
	}
	switch {
	case u.gzips[depth] != nil:
	case depth == 0:
		u.gzips[depth] = gunzip.NewReader(u.threads, u.batch)
	default:
		u.gzips[depth] = gunzip.NewReader(1, 0)
	}
	return u.gzips[depth]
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
	case at(0, gunzip.Magic):
		return "gzip"
	case at(0, zstdMagic), isSkippable(magic):
		return "zstd"
	case at(0, xzMagic):
		return "xz"
	case at(0, "BZh") && (at(4, "1AY&SY") || at(4, "\x17rE8P\x90")):
		return "bzip2"
	}
	return ""
}

// watchedReader repeats its first error, which bufio would report only once.
type watchedReader struct {
	in    io.Reader
	err   error
	count int64 // bytes read
}

func (w *watchedReader) Read(p []byte) (n int, err error) {
	if w.err == nil {
		n, w.err = w.in.Read(p)
		w.count += int64(n)
	}
	return n, w.err
}
