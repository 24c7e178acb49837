// Package table reads tables and lists as people and spreadsheets save them.
//
// Cells are separated by tabs, commas or semicolons, or by the bars of Markdown, and the first lines
// tell which. They may be quoted as in RFC 4180. What the columns mean, and which rows are headers
// or comments, is for the caller to say, since only it knows what a cell should hold.
package table

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/slcp/slcp/internal/input/seqio"
)

// Row is a line of a table with something in it.
type Row struct {
	Line      int      // from 1
	Text      string   // as it stands in the file
	Cells     []string // without quotes and the space around them; the last is not empty
	Separator byte
}

// Cell returns the cell in a column, which is empty if the row ends before it.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// IsComment reports whether the row starts with #.
func (r Row) IsComment() bool {
	first := slices.IndexFunc(r.Cells, func(cell string) bool { return cell != "" })
	return strings.HasPrefix(r.Cell(first), "#")
}

// Options says how to read a table.
type Options struct {
	// MaxWindow is as in seqio.Options.
	MaxWindow int64
	// Survey, if set, sees the first rows before they are passed on, and may keep them.
	Survey func(head []Row)
}

// The reader looks ahead by at most this much, to find the separator or the end of a quoted cell.
const aheadLines, aheadBytes = 100, 1 << 20

// SurveyLines is fewer than Options.Survey sees of a long table, unless its lines are very long or mostly empty.
const SurveyLines = aheadLines

// Read passes on the rows of a file, which may be compressed or in UTF-16. It adds the file and the
// line to every error. The next row overwrites the slice of cells.
func Read(label string, in io.Reader, o Options, each func(Row) error) error {
	buffered := bufio.NewReader(in)
	start, err := buffered.Peek(magicSize)
	if err != nil && err != io.EOF { //nolint:errorlint // A wrapped io.EOF is no clean end.
		return fmt.Errorf("%s: %w", label, err)
	}
	if kind := documentKind(start); kind != "" {
		return fmt.Errorf("%s is %s, not a table in plain text: save it as CSV, or as text with tabs", label, kind)
	}
	r := &reader{Options: o, label: label, each: each}
	if err := (seqio.Side{MaxWindow: o.MaxWindow}).EachLine(label, buffered, r.add); err != nil {
		return cmp.Or(r.failed, err)
	}
	return r.flush(0)
}

const magicSize = 5

func documentKind(start []byte) string {
	switch {
	case bytes.HasPrefix(start, []byte("PK\x03\x04")):
		return "a workbook or another zip archive"
	case bytes.HasPrefix(start, []byte("\xd0\xcf\x11\xe0")):
		return "an Excel or Word document"
	case bytes.HasPrefix(start, []byte(`{\rtf`)):
		return "an RTF document"
	}
	return ""
}

type reader struct {
	Options
	label      string
	each       func(Row) error
	failed     error    // from each, with the line of its row rather than the last one read
	queue      []string // the lines that are read but not passed on
	queueBytes int
	passed     int  // the number of lines before them
	separator  byte // 0 until the first lines have been seen
	cells      []string
}

func (r *reader) add(line []byte) error {
	r.queue, r.queueBytes = append(r.queue, string(line)), r.queueBytes+len(line)
	switch {
	case r.queueBytes > aheadBytes:
		return r.flush(len(r.queue) / 2)
	case len(r.queue) == 2*aheadLines:
		return r.flush(aheadLines)
	}
	return nil
}

// flush passes on rows until at most keep lines are queued.
func (r *reader) flush(keep int) error {
	if r.separator == 0 {
		r.survey()
	}
	rest := r.queue
	for len(rest) > keep {
		row, lines := split(rest, r.separator, r.cells[:0])
		row.Line, r.cells = r.passed+1, row.Cells
		if len(row.Cells) > 0 {
			if err := r.each(row); err != nil {
				r.failed = fmt.Errorf("%s: line %d: %w", r.label, row.Line, err)
				return r.failed
			}
		}
		for _, line := range rest[:lines] {
			r.queueBytes -= len(line)
		}
		rest, r.passed = rest[lines:], r.passed+lines
	}
	r.queue = append(r.queue[:0], rest...)
	return nil
}

func (r *reader) survey() {
	r.separator = findSeparator(r.queue)
	if r.Survey == nil {
		return
	}
	var head []Row
	for at := 0; at < len(r.queue); {
		row, lines := split(r.queue[at:], r.separator, nil)
		if row.Line = at + 1; len(row.Cells) > 0 {
			head = append(head, row)
		}
		at += lines
	}
	r.Survey(head)
}
