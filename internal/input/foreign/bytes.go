package foreign

import (
	"bufio"
	"fmt"
	"math"
)

const grlHeaderSize = 16

// newByteDecoder returns a decoder whose symbols are the file's own bytes. A grlBWT file
// has no magic number, but starts with two widths that no plain BWT of sequences spells.
func newByteDecoder(in *bufio.Reader, head []byte) decoder {
	if len(head) == grlHeaderSize {
		symbolBytes, lengthBytes := le.Uint64(head), le.Uint64(head[8:])
		if 1 <= min(symbolBytes, lengthBytes) && max(symbolBytes, lengthBytes) <= 8 {
			_, _ = in.Discard(grlHeaderSize) // They are buffered.
			return &grlDecoder{in, int(symbolBytes), int(lengthBytes)}
		}
	}
	return &plainDecoder{in}
}

// grlDecoder reads grlBWT's records of a symbol and a length.
type grlDecoder struct {
	in                       *bufio.Reader
	symbolBytes, lengthBytes int
}

func (d *grlDecoder) decode(runs []Run) ([]Run, error) {
	for range batchRuns {
		if _, err := d.in.Peek(1); err != nil {
			return runs, err
		}
		record, err := take(d.in, d.symbolBytes+d.lengthBytes)
		if err != nil {
			return runs, err
		}
		symbol, length := littleEndian(record[:d.symbolBytes]), littleEndian(record[d.symbolBytes:])
		switch {
		case symbol > math.MaxUint8:
			return runs, fmt.Errorf("symbol %d is not a byte: build the BWT from text of one byte to a symbol", symbol)
		case length > maxSymbols:
			return runs, errTooLong
		case length > 0:
			runs = append(runs, Run{uint16(symbol), int64(length)})
		}
	}
	return runs, nil
}

// plainDecoder reads a byte to a row.
type plainDecoder struct{ in *bufio.Reader }

func (d *plainDecoder) decode(runs []Run) ([]Run, error) {
	data, err := d.in.Peek(batchRuns)
	start := 0
	for i, b := range data {
		if i+1 == len(data) || data[i+1] != b {
			runs = append(runs, Run{uint16(b), int64(i + 1 - start)})
			start = i + 1
		}
	}
	_, _ = d.in.Discard(len(data)) // They are buffered.
	return runs, err
}
