// Package patterns reads files of patterns, and says what is doubtful about a pattern.
package patterns

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/dustin/go-humanize"

	"github.com/slcp/slcp/internal/input/seqio"
)

// Pattern is letters to search for. Name is empty if it has none.
type Pattern struct{ Name, Letters []byte }

// Label returns what stands for the pattern in results.
func (p Pattern) Label() []byte {
	if len(p.Name) > 0 {
		return p.Name
	}
	return p.Letters
}

// Options says how to read a file.
type Options struct {
	// Verbatim takes each line as a pattern, as an index of bytes needs: any byte may be a letter.
	Verbatim bool
	// Longest is the most letters in a FASTA or FASTQ record.
	Longest int
	// MaxWindow is as in seqio.Options, and an excess is seqio.ErrWindow here too.
	MaxWindow int64
}

// Read passes the patterns of a file to each, which may keep them, and returns its errors as
// they are. The file may be compressed. Its first line tells FASTA and FASTQ from a list,
// whose lines are a pattern, or a name, a tab and a pattern.
func Read(label string, in io.Reader, o Options, each func(Pattern) error) error {
	var failed error // is not the fault of a line
	r := &reader{Options: o, each: func(p Pattern) error {
		failed = each(p)
		return failed
	}}
	side := seqio.Side{MaxWindow: o.MaxWindow}
	if err := side.EachLine(label, in, r.line); err != nil {
		return cmp.Or(failed, err)
	}
	if err := r.end(); err != nil {
		return cmp.Or(failed, fmt.Errorf("%s: at the end: %w", label, err))
	}
	return nil
}

type state uint8

const (
	atStart state = iota
	inList
	inFASTA
	beforeFASTQ // a header is due
	inFASTQ
	inQuality
)

const blanks = " \t\v\f"

type reader struct {
	Options
	each    func(Pattern) error
	state   state
	record  Pattern // the one being read
	quality int     // how many of its quality values are still due
}

func (r *reader) line(line []byte) error {
	if !r.Verbatim {
		line = bytes.Trim(line, " \t")
	}
	switch {
	case len(line) == 0:
		return nil
	case r.Verbatim:
		return r.each(Pattern{Letters: bytes.Clone(line)})
	case r.state == inQuality:
		return r.qualityLine(line)
	case line[0] == '>' && (r.state == atStart || r.state == inFASTA):
		return r.header(line, inFASTA)
	case line[0] == '@' && (r.state == atStart || r.state == beforeFASTQ):
		return r.header(line, inFASTQ)
	case line[0] == '@' && r.state == inFASTQ:
		return r.cutOff()
	case line[0] == '>' || line[0] == '@':
		return errors.New("this header follows patterns in another format: keep FASTA, FASTQ and lists in separate files")
	case r.state == beforeFASTQ:
		return errors.New("a FASTQ header, which starts with @, is due here: repair or remove the record before")
	case line[0] == '+' && r.state == inFASTQ:
		r.state, r.quality = inQuality, len(r.record.Letters)
		return r.emit()
	case line[0] == ';' && r.state == inFASTA:
		return nil
	case r.state == inFASTA || r.state == inFASTQ:
		return r.sequenceLine(line)
	}
	r.state = inList
	return r.listLine(line)
}

func (r *reader) listLine(line []byte) error {
	name, letters, named := bytes.Cut(bytes.Clone(line), []byte("\t"))
	if !named {
		return r.each(Pattern{Letters: name})
	}
	letters = bytes.TrimLeft(letters, " \t")
	if bytes.IndexByte(letters, '\t') >= 0 {
		return errors.New("this line has more than two columns: give a name, a tab and a pattern, as cut -f 1,2 does")
	}
	return r.each(Pattern{bytes.TrimRight(name, " "), letters})
}

func (r *reader) header(line []byte, next state) error {
	if r.state == inFASTA {
		if err := r.emit(); err != nil {
			return err
		}
	}
	name := bytes.TrimLeft(line[1:], blanks)
	if end := bytes.IndexAny(name, blanks); end >= 0 {
		name = name[:end]
	}
	r.state, r.record = next, Pattern{Name: bytes.Clone(name)}
	return nil
}

func (r *reader) sequenceLine(line []byte) error {
	for word := range bytes.FieldsFuncSeq(line, func(c rune) bool { return c == ' ' || c == '\t' }) {
		r.record.Letters = append(r.record.Letters, word...)
	}
	if len(r.record.Letters) > r.Longest {
		return fmt.Errorf("pattern %s has more than %s letters: check that this is the right file, or raise --memory",
			r.name(), humanize.Comma(int64(r.Longest)))
	}
	return nil
}

// qualityLine counts values. Only their number tells a line that starts with @ from a header.
func (r *reader) qualityLine(line []byte) error {
	r.quality -= len(line)
	if r.quality < 0 {
		return fmt.Errorf("FASTQ record %s does not have one quality value for each letter: repair or remove it", r.name())
	}
	if r.quality == 0 {
		r.state = beforeFASTQ
	}
	return nil
}

func (r *reader) emit() error {
	if len(r.record.Letters) == 0 {
		return fmt.Errorf("pattern %s is empty: remove its record", r.name())
	}
	return r.each(r.record)
}

func (r *reader) end() error {
	switch r.state {
	case inFASTA:
		return r.emit()
	case inFASTQ, inQuality:
		return r.cutOff()
	}
	return nil
}

func (r *reader) cutOff() error {
	return fmt.Errorf("FASTQ record %s is cut off: repair or remove it", r.name())
}

func (r *reader) name() string { return seqio.DisplayName(r.record.Name) }
