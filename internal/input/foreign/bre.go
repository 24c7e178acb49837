package foreign

import (
	"bufio"
	"fmt"
	"io"
	"math"
)

// A BRE file is a header, records of a symbol and a length, a record of zeros, and a footer.
const (
	breMagic      = "BRE\x01"
	breHeaderSize = 24
	breFooterSize = 24
	breDNA        = 2 // the alphabet type of $ACGTN
)

// breFooter holds the counts that end a file.
type breFooter struct{ records, symbols, runs uint64 }

type breDecoder struct {
	in         *bufio.Reader
	recordSize int
	seen       breFooter
	last       byte
}

func newBREDecoder(in *bufio.Reader) (*breDecoder, error) {
	header, err := take(in, breHeaderSize)
	if err != nil {
		return nil, err
	}
	symbolBytes, lengthBytes, kind, order := header[4], header[5], header[6], header[7]
	if symbolBytes != 1 || lengthBytes < 1 || lengthBytes > 8 || kind != breDNA || order != 0 || le.Uint64(header[8:]) != dnaSymbols {
		return nil, fmt.Errorf("a BRE with the header % x is not one that ropebwt3 writes for $ACGTN: %s", header[4:16], fetchAgain)
	}
	return &breDecoder{in: in, recordSize: 1 + int(lengthBytes)}, skip(in, le.Uint64(header[16:]))
}

func (d *breDecoder) decode(runs []Run) ([]Run, error) {
	for len(runs) < batchRuns {
		record, err := take(d.in, d.recordSize)
		if err != nil {
			return runs, err
		}
		symbol, length := record[0], littleEndian(record[1:])
		switch {
		case symbol == 0 && length == 0:
			return runs, d.finish()
		case symbol >= dnaSymbols || length == 0 || length > maxSymbols:
			return runs, damaged("a run has symbol %d and length %d", symbol, length)
		case d.seen.records == 0 || symbol != d.last:
			d.seen.runs++
		}
		d.last = symbol
		d.seen.records++
		d.seen.symbols += length
		runs = append(runs, Run{uint16(symbol), int64(length)})
	}
	return runs, nil
}

func (d *breDecoder) finish() error {
	footer, err := take(d.in, breFooterSize)
	if err != nil {
		return err
	}
	if d.seen != (breFooter{le.Uint64(footer), le.Uint64(footer[8:]), le.Uint64(footer[16:])}) {
		return damaged("its runs do not add up to the totals in its footer")
	}
	return expectEnd(d.in)
}

// BREWriter writes a DNA BWT as ropebwt3 does.
type BREWriter struct {
	joiner
	out    *bufio.Writer
	footer breFooter
}

// NewBREWriter starts a file on out.
func NewBREWriter(out io.Writer) *BREWriter {
	w := &BREWriter{out: bufio.NewWriterSize(out, bufferSize)}
	w.write(appendWords(append([]byte(breMagic), 1, 2, breDNA, 0), dnaSymbols, 0))
	return w
}

// Add appends a run, joining it to one of the same symbol.
func (w *BREWriter) Add(run Run) error {
	w.put(w.join(run))
	return w.err
}

func (w *BREWriter) put(run Run) {
	if run.Length > 0 {
		w.footer.runs++
		w.footer.symbols += uint64(run.Length)
	}
	for left := run.Length; left > 0; left -= math.MaxUint16 {
		w.footer.records++
		w.write(le.AppendUint16(append(w.out.AvailableBuffer(), byte(run.Symbol)), uint16(min(left, math.MaxUint16))))
	}
}

func (w *BREWriter) write(data []byte) {
	if _, err := w.out.Write(data); err != nil {
		w.err = err
	}
}

// Close finishes the file and returns the first error. It leaves the output open.
func (w *BREWriter) Close() error {
	if w.err != nil {
		return w.err
	}
	w.put(w.open)
	w.write(appendWords([]byte{0, 0, 0}, w.footer.records, w.footer.symbols, w.footer.runs))
	return w.out.Flush()
}
