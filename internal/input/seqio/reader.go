package seqio

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/filename"
)

// MaxHeader is the length of the longest header line, in bytes.
const MaxHeader = 1 << 20

// Memory bounds what a Reader holds, decoders included, while zstd and xz windows stay
// within the 8 MiB of zstd -19 and xz -6. A larger window, which Options.MaxWindow limits,
// adds its own size.
const Memory = 16 << 20

// Options says how to read the inputs of one build.
type Options struct {
	Format   Format
	Alphabet alphabet.Alphabet
	// Inherited says that Alphabet comes from an index and not from the user, so that
	// records which look like another alphabet are refused, as they are under Auto.
	Inherited bool
	// DropGaps removes alignment gaps, which are an error otherwise.
	DropGaps bool
	// MaxWindow is how much of a zstd or xz window may be filled, in bytes. It is at least
	// 8 MiB; zero means 128 MiB, which covers every preset of both tools. Data that fills
	// more gives ErrWindow.
	MaxWindow int64
	// In ReadAll, up to Threads decoders work on the next inputs, or on the blocks of a bgzip or plain
	// file, in Ahead bytes on top of Memory. Neither changes the records, their order or the errors.
	Threads int
	Ahead   int64

	blockSize int // in place of the constant, for tests
}

// Sink receives records. Slices are valid only during the call.
type Sink interface {
	Begin(name []byte) error
	Symbols(codes []byte) error
	End() error
}

// Counts says how much of the input was changed.
type Counts struct {
	Ambiguous int64 // IUPAC codes and masked bases that became N
	Gaps      int64 // gaps dropped
}

// Reader reads the inputs of one build, one after another.
type Reader struct {
	options Options
	parser  *parser
	source  *decoder
	inHand  Input
	number  int      // of that in its batch
	from    Bookmark // where ReadAll starts
	slabs   []slab

	inStored Entrance // to the next record of the input in hand, if that is Stored
}

// NewReader returns a Reader that has read nothing.
func NewReader(options Options) *Reader {
	guarded := options.Alphabet == alphabet.Auto || options.Inherited
	if options.Alphabet == alphabet.Auto && !options.Format.hasHeaders() {
		options.Alphabet = alphabet.Bytes
	}
	p := &parser{guarded: guarded}
	if options.Alphabet != alphabet.Auto {
		p.letters = newLetters(options)
	}
	return &Reader{options: options, parser: p}
}

// Alphabet is settled before the first call of a Sink.
func (r *Reader) Alphabet() alphabet.Alphabet { return r.options.Alphabet }

// Counts covers every input read so far.
func (r *Reader) Counts() Counts { return r.parser.counts }

// Read passes the records of one input to sink, whose errors it returns as they are.
// label names the input in other errors. Read does not wait for a stalled pipe when it
// fails, so one last in.Read may outlive it.
func (r *Reader) Read(ctx context.Context, label string, in io.Reader, sink Sink) error {
	if r.source == nil {
		r.source = newDecoder(blockSize, blockCount, newWindows(r.options.MaxWindow))
	}
	fetching, stop := context.WithCancel(ctx)
	defer stop()
	r.source.begin(nil, 0)
	go r.source.decode(fetching, in, r.options.textMode())
	err := r.read(ctx, Input{Path: label}, r.source, sink, func(int64) {})
	if err != nil {
		r.source = nil // its goroutine may still hold the buffers
	}
	return err
}

// read parses the next input of a decoder.
func (r *Reader) read(ctx context.Context, input Input, blocks *decoder, sink Sink, progress func(bytes int64)) error {
	r.parser.reset(r.options.Format, sink)
	if r.entered() {
		r.parser.line = r.from.Line
	}
	err := r.parse(ctx, blocks, progress)
	bad, ok := errors.AsType[*inputError](err)
	if !ok {
		return err
	}
	// A known kind of file has a better remedy, unless even its name says that it is not sequence.
	isStray := bad.unrecognised && filename.IsCompanion(input.name()) || filename.RoleOf(input.name()) == filename.Other && bad.line <= 2
	if isStray && r.options.Format.hasHeaders() && !errors.Is(err, ErrWindow) {
		bad.err = errCompanion
	}
	return bad.in(input.Label())
}

func (r *Reader) parse(ctx context.Context, blocks *decoder, progress func(bytes int64)) error {
	for first := !r.entered(); ; first = false {
		b, err := blocks.next(ctx)
		if err != nil {
			return err
		}
		if b.unopened {
			return b.err
		}
		progress(b.consumed)
		if first {
			err = r.inspect(b)
		}
		if err == nil {
			r.parser.entrance = b.entrance
			err = r.parser.feed(b.data)
		}
		if err == nil && b.handover != nil {
			err = r.readSlabs(ctx, b.handover, blocks.blockSize, progress)
		}
		var bad *inputError
		if errors.As(err, &bad) && b.compressed {
			// Damage shows as nonsense some way before a checksum proves it.
			if cause := blocks.damageAhead(ctx, b); cause != nil {
				return &inputError{line: bad.line, err: cause}
			}
		}
		switch {
		case err != nil:
			return err
		case errors.Is(b.err, io.EOF):
			return r.parser.finish()
		case b.err != nil:
			return &inputError{line: r.parser.line, err: b.err}
		}
	}
}

// inspect refuses files of other kinds and settles the alphabet, given a first block.
func (r *Reader) inspect(b block) error {
	if len(b.data) == 0 {
		if errors.Is(b.err, io.EOF) {
			return &inputError{line: 1, err: errEmpty}
		}
		return &inputError{line: 1, err: b.err}
	}
	if r.options.Format.hasHeaders() {
		if err := otherKind(b.data); err != nil {
			return &inputError{line: 1, err: err}
		}
	}
	if r.options.Alphabet == alphabet.Auto {
		r.settle(guessAlphabet(b.data))
	}
	return nil
}

// settle takes an alphabet that the user has not named.
func (r *Reader) settle(a alphabet.Alphabet) {
	r.options.Alphabet, r.options.Inherited = a, true
	r.parser.letters = newLetters(r.options)
}

func (o Options) textMode() textMode {
	switch {
	case o.Format == Raw && o.Alphabet == alphabet.Bytes:
		return verbatim
	case o.Format == Lines && o.Alphabet == alphabet.Bytes:
		return markedText
	}
	return anyText
}

var (
	errEmpty     = errors.New("the input is empty: check the download or the command that made it, or leave it out")
	errCompanion = errors.New("this is not a sequence file, and by its name it only goes with one: leave it out")
)

// inputError is a fault of the input, as opposed to one of the sink.
type inputError struct {
	line         int64
	err          error
	unrecognised bool // the input starts as nothing that is known
}

func (e *inputError) Error() string { return fmt.Sprintf("line %d: %v", e.line, e.err) }
func (e *inputError) Unwrap() error { return e.err }

func (e *inputError) in(label string) error { return labelled(label, e) }

// FileError is a fault of one file, which may be a member of an archive.
type FileError struct {
	Label string
	Err   error
}

func labelled(label string, err error) error { return &FileError{label, err} }

func (e *FileError) Error() string { return fmt.Sprintf("%s: %v", printable(e.Label), e.Err) }
func (e *FileError) Unwrap() error { return e.Err }

// Numbers reports whether the format has no names, so that records are named 1, 2 and so on.
func (r *Reader) Numbers() bool { return !r.options.Format.hasHeaders() && r.inHand.stored == nil }

// IsEmpty reports whether an error only says that an input has no records. ReadAll can go on after it.
func IsEmpty(err error) bool { return errors.Is(err, errEmpty) }
