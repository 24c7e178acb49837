package seqio

import (
	"bytes"
	"context"
	"io"
	"strings"
	"testing"
)

// collector is a Sink that spells each record as "name=LETTERS;", and checks the order of calls.
type collector struct {
	t      testing.TB
	reader *Reader
	open   bool
	out    bytes.Buffer
}

func (c *collector) step(wasOpen, open bool) {
	if c.open != wasOpen {
		c.t.Errorf("sink called out of order after %q", c.out.String())
	}
	c.open = open
}

func (c *collector) Begin(name []byte) error {
	c.step(false, true)
	c.out.WriteString(string(name) + "=")
	return nil
}

func (c *collector) Symbols(codes []byte) error {
	c.step(true, true)
	for _, code := range codes {
		if int(code) >= c.reader.Alphabet().Size() {
			c.t.Errorf("code %d is outside %s", code, c.reader.Alphabet())
		}
		c.out.WriteByte(c.reader.Alphabet().Letter(code))
	}
	return nil
}

func (c *collector) End() error {
	c.step(true, false)
	return c.out.WriteByte(';')
}

func readAll(t testing.TB, r *Reader, inputs ...io.Reader) (string, error) {
	c := &collector{t: t, reader: r}
	for _, in := range inputs {
		if err := r.Read(context.Background(), "in.fa", in, c); err != nil {
			return "", err
		}
		c.step(false, false)
	}
	return c.out.String(), nil
}

func parse(t testing.TB, o Options, inputs ...string) (string, error) {
	var readers []io.Reader
	for _, in := range inputs {
		readers = append(readers, strings.NewReader(in))
	}
	return readAll(t, NewReader(o), readers...)
}

// cramped returns a Reader whose blocks and batches end everywhere.
func cramped(o Options, block, batch int) *Reader {
	r := NewReader(o)
	r.source, r.parser.codes = newDecoder(block, blockCount, newWindows(0)), make([]byte, 0, batch)
	return r
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want %q in it", err, part)
		}
	}
}
