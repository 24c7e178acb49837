package foreign

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/seqio"
)

// Run is consecutive rows with one BWT symbol: 0 for end markers, or else a code plus one.
type Run struct {
	Symbol uint16
	Length int64
}

const (
	// dnaSymbols counts $ACGTN, which ropebwt3 numbers as Run does.
	dnaSymbols = 6
	// maxSymbols is far past any real BWT, and keeps sums of lengths from overflowing.
	maxSymbols = 1 << 48
	batchRuns  = 4096
	bufferSize = 64 << 10
)

const fetchAgain = "download, copy or build it again"

var (
	errTruncated = errors.New("the file is truncated: " + fetchAgain)
	errTooLong   = damaged("its runs add up to an impossible length")
	errNotDNA    = errors.New("ropebwt3's formats hold only the dna alphabet")
)

func damaged(format string, args ...any) error {
	return fmt.Errorf("the file is damaged (%s): %s", fmt.Sprintf(format, args...), fetchAgain)
}

// decoder appends some runs, none longer than maxSymbols. It returns io.EOF, perhaps
// with runs, once the file has checked out.
type decoder interface {
	decode(runs []Run) ([]Run, error)
}

// Reader streams the runs of a BWT file.
type Reader struct {
	label    string
	alphabet alphabet.Alphabet
	decoder  decoder
	batch    []Run
	unread   []Run
	rows     int64
	marked   bool
	err      error
}

// Options says how to read a BWT and its names.
type Options struct {
	Alphabet alphabet.Alphabet // may be Auto
	NOrder   NOrder
	// MaxWindow is as in seqio.Options, and an excess is seqio.ErrWindow here too. Reading
	// holds no more than seqio.Memory describes.
	MaxWindow int64
}

// NewReader tells the format of in, which may be compressed, by its content. label names
// it in errors.
//
// Once it has read every run, the caller inverts the BWT. If that fails, Reader.NotInverted
// words the error. If it succeeds and Reader.AssumedNLast, norder.Check has the last word.
func (o Options) NewReader(label string, in io.Reader) (*Reader, error) {
	plain, err := seqio.Side{MaxWindow: o.MaxWindow}.Unpack(label, in)
	if err != nil {
		return nil, err
	}
	r := &Reader{label: label}
	if err := r.open(bufio.NewReaderSize(plain, bufferSize), o); err != nil {
		return nil, fmt.Errorf("%s: %w", label, err)
	}
	return r, nil
}

func (r *Reader) open(in *bufio.Reader, o Options) error {
	want := o.Alphabet
	head, err := in.Peek(grlHeaderSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case len(head) == 0:
		return errors.New("the file is empty: " + fetchAgain)
	case starts("RB\x02"):
		return errors.New("this is ropebwt3's FMR format: convert it with ropebwt3 build -i FILE -d -o FILE.fmd")
	case starts(">"), starts("@"):
		if want != alphabet.Bytes {
			return errors.New("this looks like FASTA or FASTQ, not a BWT: use slcp build")
		}
	case starts(fmdMagic), starts(breMagic):
		if want != alphabet.Auto && want != alphabet.DNA {
			return fmt.Errorf("%w: leave out --alphabet %s", errNotDNA, want)
		}
		if o.NOrder == NBeforeT {
			return errors.New("ropebwt3's formats always have N after T: leave out --n-order")
		}
		r.alphabet = alphabet.DNA
		if starts(fmdMagic) {
			r.decoder, err = newFMDDecoder(in)
		} else {
			r.decoder, err = newBREDecoder(in)
		}
		return err
	}
	letters, err := newLetterDecoder(newByteDecoder(in, head), o)
	if err == nil {
		r.decoder, r.alphabet = letters, letters.alphabet
	}
	return err
}

// Alphabet is that of the runs' symbols.
func (r *Reader) Alphabet() alphabet.Alphabet { return r.alphabet }

// Rows returns how many a reader has decoded. As a method it would be public, through package stages.
func Rows(r *Reader) uint64 { return uint64(r.rows) }

// Read fills some of dst. No run is empty, but neighbours may have the same symbol, and a
// run may hold several markers. After the last run, and only if the file has passed every
// check, it returns 0 and io.EOF.
func (r *Reader) Read(dst []Run) (int, error) {
	for len(r.unread) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.refill()
	}
	n := copy(dst, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *Reader) refill() {
	var err error
	r.batch, err = r.decoder.decode(r.batch[:0])
	for _, run := range r.batch {
		r.marked = r.marked || run.Symbol == 0
		if r.rows += run.Length; r.rows > maxSymbols {
			err = errTooLong
			break
		}
	}
	if errors.Is(err, io.EOF) && !r.marked {
		err = errors.New("there is no end marker, so this is not the BWT of whole sequences: markers must be $, #, a newline or byte 0")
	}
	if r.err = err; err == nil || errors.Is(err, io.EOF) {
		r.unread = r.batch
	} else {
		r.err = fmt.Errorf("%s: row %d: %w", r.label, r.rows, err)
	}
}

// Close releases the decoder. It leaves the input open.
func (r *Reader) Close() error {
	r.batch, r.unread, r.err = nil, nil, fmt.Errorf("%s: read after close", r.label)
	return nil
}

// take consumes n bytes, which are valid until the next read.
func take(in *bufio.Reader, n int) ([]byte, error) {
	data, err := in.Peek(n)
	if err != nil {
		return nil, truncated(err)
	}
	_, err = in.Discard(n)
	return data, err
}

// skip consumes n bytes.
func skip(in *bufio.Reader, n uint64) error {
	_, err := io.CopyN(io.Discard, in, int64(min(n, maxSymbols)))
	return truncated(err)
}

func truncated(err error) error {
	if errors.Is(err, io.EOF) {
		return errTruncated
	}
	return err
}

// expectEnd returns io.EOF if in has ended.
func expectEnd(in *bufio.Reader) error {
	if _, err := in.ReadByte(); err != nil {
		return err
	}
	return damaged("more bytes follow its end")
}

// littleEndian reads an integer of up to eight bytes.
func littleEndian(data []byte) (v uint64) {
	for i, b := range data {
		v |= uint64(b) << (8 * i)
	}
	return v
}
