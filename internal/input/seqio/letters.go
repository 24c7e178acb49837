package seqio

import (
	"github.com/slcp/slcp/internal/input/alphabet"
)

// class is what a byte means inside a sequence.
type class uint8

const (
	invalid   class = iota
	symbol          // a letter with a code of its own
	ambiguous       // an IUPAC code that becomes N
	masked          // an X that becomes N, and is no sign of protein
	blank
	newline
	gap
)

// stop in a kernel's table marks a byte that the kernel leaves to the parser.
const stop = 0x80

// letters holds the tables of one alphabet and format.
type letters struct {
	alphabet alphabet.Alphabet
	dropGaps bool
	verbatim bool // every byte of a record is its own code
	class    [256]class
	code     [256]byte
	// kernel maps the low five bits of the bytes from 0x40 to 0x7f to a code or to stop.
	kernel [32]byte
}

// newLetters takes options with a settled alphabet, which is Inherited unless the user named it.
func newLetters(o Options) *letters {
	t := &letters{alphabet: o.Alphabet, dropGaps: o.DropGaps}
	isBytes := o.Alphabet == alphabet.Bytes
	t.verbatim = isBytes && !o.Format.hasHeaders() && !o.DropGaps
	for i := range t.class {
		b := byte(i)
		code, ok := o.Alphabet.Code(b)
		t.code[b] = code
		switch {
		case b == '\n' && (o.Format != Raw || !isBytes):
			t.class[b] = newline
		case isSpace(b) && (o.Format.hasHeaders() || !isBytes):
			t.class[b] = blank
		case (b == '-' || b == '.' || b == '~') && (o.DropGaps || !isBytes), b == '_' && !isBytes:
			t.class[b] = gap
		case upper(b) == 'X' && o.Alphabet == alphabet.DNA && !o.Inherited:
			t.class[b], t.code[b] = masked, alphabet.N
		case ok && o.Alphabet == alphabet.DNA && code == alphabet.N && upper(b) != 'N':
			t.class[b] = ambiguous
		case ok:
			t.class[b] = symbol
		}
	}
	for i := range t.kernel {
		t.kernel[i] = stop
		if !isBytes && t.class['@'+i] == symbol {
			t.kernel[i] = t.code['@'+i]
		}
	}
	return t
}

func isSpace(b byte) bool { return b == ' ' || '\t' <= b && b <= '\r' }

func upper(b byte) byte { return b &^ ('a' - 'A') }

// translateGo writes the codes of the letters at the start of src to dst, which is no
// shorter, passing over LF. It returns the bytes read and written; the rest were LF.
func translateGo(dst, src []byte, table *[32]byte) (read, written int) {
	for i, b := range src {
		code := table[b&31]
		if b&0xc0 == 0x40 && code != stop {
			dst[written] = code
			written++
		} else if b != '\n' {
			return i, written
		}
	}
	return len(src), written
}
