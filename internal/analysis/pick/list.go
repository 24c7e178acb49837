// Package pick finds what a user has named: genomes, records and regions, on the command line or in a table.
//
// A List holds the lines as they were written (list.go and lines.go). Each line has a few spellings
// that it may stand for, and Resolve takes the first that the index knows (resolve.go).
package pick

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/input/table"
)

// Request is where the names are.
type Request struct {
	Arguments []string
	File      string // a table of further ones, or ""; - is Stdin
	Stdin     io.Reader
	// Regions allows parts of records, and BED in the file.
	Regions bool
	// Memory is what the List may hold. Its Bytes say if it needs more.
	Memory int64
}

// List is what was named, in order.
type List struct {
	request Request
	label   string // of the file
	lines   []line
	bytes   int64
	hash    xxhash.Digest
}

// lineBytes is what a line and its Item take besides their text, in lists that grow by copying.
const lineBytes = 480

// Read takes the arguments and reads the file. If they do not fit, the List is good only for Bytes and Hash.
func Read(ctx context.Context, r Request) (*List, error) {
	l := &List{request: r}
	l.hash.Reset()
	for _, argument := range r.Arguments {
		l.add(line{text: argument})
	}
	if r.File == "" {
		return l, nil
	}
	inputs, err := seqio.CheckInputs([]string{r.File}, r.Stdin)
	if err != nil {
		return nil, err
	}
	l.label = inputs[0].Label()
	return l, inputs[0].Read(ctx, func(int64) {}, func(in io.Reader) error {
		return table.Read(l.label, in, table.Options{}, func(row table.Row) error {
			l.add(lineOf(row, r.Regions))
			return ctx.Err()
		})
	})
}

func (l *List) add(ln line) {
	_, _ = l.hash.WriteString(ln.text + "\n") // never fails
	l.bytes += lineBytes + 2*int64(len(ln.text))
	if l.Fits() {
		l.lines = append(l.lines, ln)
	}
}

// Bytes returns what it holds at most, with Resolve and its result.
func (l *List) Bytes() int64 { return l.bytes + min(l.batchBytes(), batchShare*l.bytes) }

// Fits reports whether Bytes is within the memory of the request.
func (l *List) Fits() bool { return l.Bytes() <= l.request.Memory }

// Hash tells one list from another.
func (l *List) Hash() uint64 { return l.hash.Sum64() }

// File names the file in messages.
func (l *List) File() string { return l.label }

// fault names the place of a line in an error.
func (l *List) fault(ln line, err error) error {
	switch {
	case ln.number > 0:
		return fmt.Errorf("%s: line %d: %w", l.label, ln.number, err)
	case l.request.Regions:
		return fmt.Errorf("region %s: %w", show(ln.text), err)
	}
	return err
}

func show(name string) string { return seqio.DisplayName([]byte(strings.TrimSpace(name))) }
