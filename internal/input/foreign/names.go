package foreign

import (
	"bytes"
	"fmt"
	"io"
	"strconv"

	"github.com/slcp/slcp/internal/input/seqio"
)

// ReadNames passes each name of a side file to each, with its length or else -1. A line is
// a name and perhaps a tab and a length, as in ropebwt3's .len.gz and in .fai files, or a
// FASTA header. The name is valid only during the call.
func (o Options) ReadNames(label string, in io.Reader, each func(name []byte, length int64) error) error {
	return seqio.Side{MaxWindow: o.MaxWindow}.EachLine(label, in, func(line []byte) error {
		if len(bytes.TrimSpace(line)) == 0 {
			return nil
		}
		if header, ok := bytes.CutPrefix(line, []byte(">")); ok {
			return each(firstWord(header), -1)
		}
		name, columns, _ := bytes.Cut(line, []byte("\t"))
		column, _, _ := bytes.Cut(columns, []byte("\t"))
		if column = bytes.TrimSpace(column); len(column) == 0 {
			return each(firstWord(name), -1)
		}
		length, err := strconv.ParseUint(string(column), 10, 63)
		if err != nil {
			return fmt.Errorf("%s is not a length: give a name on each line, alone or followed by a tab and a length", seqio.DisplayName(column))
		}
		return each(firstWord(name), int64(length))
	})
}

func firstWord(text []byte) []byte {
	const space = " \t\v\f"
	text = bytes.TrimLeft(text, space)
	if i := bytes.IndexAny(text, space); i >= 0 {
		return text[:i]
	}
	return text
}

// AppendWord appends a name as one word, for tools that end it at a blank. Each blank or control character becomes _.
func AppendWord(dst, name []byte) []byte {
	for _, b := range name {
		if b <= ' ' {
			b = '_'
		}
		dst = append(dst, b)
	}
	return dst
}
