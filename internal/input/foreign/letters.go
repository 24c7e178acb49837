package foreign

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/seqio"
)

const (
	// sampleRuns are read ahead to choose the alphabet and rule out end markers.
	sampleRuns  = 64 << 10
	markerBytes = "\x00\n#$"
	dnaBytes    = "ACGTUNXacgtunx"
	// gsufsort ends each string with separator and the text with a zero, whose row comes first.
	separator = 1
	unseen    = -1
	useBytes  = "use --alphabet bytes to keep the symbols as they are"
)

// letterDecoder turns the bytes of a grlBWT or plain file into symbols. Such a BWT was
// sorted by byte, and renaming its symbols keeps it the BWT of the same text only if their
// order holds. So each byte is checked against the others when it first appears.
type letterDecoder struct {
	bytes     decoder
	plain     bool
	alphabet  alphabet.Alphabet
	order     NOrder
	displaced bool // the order of N has put DNA in the bytes alphabet
	sample    []Run
	err       error // what followed the sample
	symbols   [256]int16
	marker    int
	least     int // no marker is above this byte
	// terminators counts gsufsort's zeros.
	terminators int64
	ended       bool // only the line end of a text file may follow
}

func newLetterDecoder(bytes decoder, o Options) (*letterDecoder, error) {
	d := &letterDecoder{bytes: bytes, alphabet: o.Alphabet, order: o.NOrder, marker: unseen, least: 255}
	_, d.plain = bytes.(*plainDecoder)
	for b := range d.symbols {
		d.symbols[b] = unseen
	}
	for len(d.sample) < sampleRuns && d.err == nil {
		d.sample, d.err = bytes.decode(d.sample)
	}
	if d.err != nil && !errors.Is(d.err, io.EOF) {
		return nil, d.err
	}
	if d.plain && d.sample[0].Symbol == separator {
		d.marker, d.symbols[separator] = separator, 0
		if d.sample[0].Length--; d.sample[0].Length == 0 {
			d.sample = d.sample[1:]
		}
	}
	body := d.sample
	for d.plain && len(body) > 0 && isLineEnd(byte(body[len(body)-1].Symbol)) {
		body = body[:len(body)-1]
	}
	for _, run := range body {
		d.least = min(d.least, int(run.Symbol))
	}
	return d, d.settleAlphabet(body)
}

// settleAlphabet chooses the alphabet if the user has not, and fits it to the order of N.
func (d *letterDecoder) settleAlphabet(sample []Run) (err error) {
	switch {
	case d.alphabet == alphabet.DNA && d.order == NBeforeT:
		return errors.New("the dna alphabet has N after T: with --n-order before-t, leave out --alphabet dna")
	case d.alphabet == alphabet.Auto && d.order == NAfterT:
		d.alphabet = alphabet.DNA
	case d.alphabet != alphabet.DNA && d.order == NAfterT:
		return fmt.Errorf("the %s alphabet has N before T: with --n-order after-t, leave out --alphabet", d.alphabet)
	case d.alphabet == alphabet.Auto:
		d.alphabet, err = guessAlphabet(sample)
	}
	if d.alphabet == alphabet.DNA && d.order == NBeforeT {
		d.alphabet, d.displaced = alphabet.Bytes, true
	}
	return err
}

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

func guessAlphabet(sample []Run) (alphabet.Alphabet, error) {
	var letters, bases, notBases int
	for _, run := range sample {
		b := byte(run.Symbol)
		if b == separator || strings.IndexByte(markerBytes, b) >= 0 {
			continue
		}
		if _, ok := alphabet.Protein.Code(b); !ok {
			return 0, fmt.Errorf("this is not FMD, BRE or a BWT of DNA or protein, as it holds %s: for the BWT of other text, use --alphabet bytes", spell(b))
		}
		letters++
		if strings.IndexByte(dnaBytes, b) >= 0 {
			bases++
		} else if _, ok := alphabet.DNA.Code(b); !ok {
			notBases++
		}
	}
	if notBases > 0 && 4*bases < 3*letters {
		return alphabet.Protein, nil
	}
	return alphabet.DNA, nil
}

func spell(b byte) string { return "'" + seqio.DisplayName([]byte{b}) + "'" }

func (d *letterDecoder) decode(runs []Run) ([]Run, error) {
	var err error
	if d.sample != nil {
		runs, err, d.sample = d.sample, d.err, nil
	} else {
		runs, err = d.bytes.decode(runs)
	}
	kept := 0
	for _, run := range runs {
		symbol := d.symbols[byte(run.Symbol)]
		if symbol == unseen || d.ended {
			var fault error
			if symbol, fault = d.admit(byte(run.Symbol), run.Length); fault != nil {
				return runs[:kept], fault
			}
		}
		if !d.ended {
			runs[kept] = Run{uint16(symbol), run.Length}
			kept++
		}
	}
	if errors.Is(err, io.EOF) && d.marker == separator && d.terminators != 1 {
		err = damaged("it starts as gsufsort's files do, but has %d zero bytes and not one", d.terminators)
	}
	return runs[:kept], err
}

// admit finds the symbol of a byte that has none yet.
func (d *letterDecoder) admit(b byte, length int64) (int16, error) {
	code, isLetter := d.code(b)
	switch {
	case d.marker == unseen && (!isLetter || int(b) <= d.least) && strings.IndexByte(markerBytes, b) >= 0:
		d.marker, d.symbols[b] = int(b), 0
	case d.plain && d.marker != unseen && d.marker != '\n' && isLineEnd(b) && (!isLetter || int(b) < d.marker):
		d.ended = true
		return 0, nil
	case d.ended:
		return 0, errors.New("the BWT goes on after a line end, which is not its end marker: join its lines with tr -d '\\r\\n'")
	case d.marker == separator && b == 0:
		d.terminators += length
		return 0, nil
	case isLetter:
		d.symbols[b] = int16(code) + 1
	case d.marker != unseen && strings.IndexByte(markerBytes, b) >= 0:
		return 0, fmt.Errorf("both %s and %s look like end markers: spell them all one way", spell(byte(d.marker)), spell(b))
	default:
		return 0, fmt.Errorf("%s is not a letter of the %s alphabet: %s", spell(b), d.alphabet, useBytes)
	}
	return d.symbols[b], d.checkOrder()
}

// code is Alphabet.Code, but for DNA it reads X as N and refuses other IUPAC codes.
func (d *letterDecoder) code(b byte) (byte, bool) {
	code, ok := d.alphabet.Code(b)
	if d.alphabet != alphabet.DNA {
		return code, ok
	}
	if !ok {
		code = alphabet.N
	}
	return code, strings.IndexByte(dnaBytes, b) >= 0
}

// mayHaveNLast reports whether the user said so, or the file may be the plain output of
// ropebwt3 or slcp.
func (d *letterDecoder) mayHaveNLast() bool {
	return d.order == NAfterT || d.plain && d.alphabet == alphabet.DNA && (d.marker == '$' || d.marker == unseen)
}

func (d *letterDecoder) hasNAndT() bool {
	return d.symbols['N'] != unseen && (d.symbols['T'] != unseen || d.symbols['U'] != unseen)
}

func (d *letterDecoder) tookNLast() bool { return d.mayHaveNLast() && d.hasNAndT() }

// checkOrder returns an error unless the symbols rise with the bytes seen so far.
func (d *letterDecoder) checkOrder() error {
	var order []byte
	for b, symbol := range d.symbols {
		if symbol != unseen {
			order = append(order, byte(b))
		}
	}
	if i := slices.Index(order, 'N'); i >= 0 && d.mayHaveNLast() {
		order = append(slices.Delete(order, i, i+1), 'N')
	}
	for i := 1; i < len(order); i++ {
		low, high := order[i-1], order[i]
		switch a, b := d.symbols[low], d.symbols[high]; {
		case a < b:
		case b == 0:
			return fmt.Errorf("%s is below %s, which was taken for the end marker: markers must be the least byte, so write them as byte 0", spell(low), spell(high))
		case a == b:
			return fmt.Errorf("this BWT sorts %s and %s apart, but they are one letter of the %s alphabet: build it from one spelling, or %s", spell(low), spell(high), d.alphabet, useBytes)
		case d.alphabet == alphabet.DNA && low == 'N':
			return fmt.Errorf("this BWT sorts N before %s, but the dna alphabet has N last: use --n-order before-t, or build it again with N spelled X", spell(high))
		default:
			return fmt.Errorf("this BWT sorts %s before %s, unlike the %s alphabet: build it from upper-case text, or %s", spell(low), spell(high), d.alphabet, useBytes)
		}
	}
	return nil
}
