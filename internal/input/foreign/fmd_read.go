package foreign

import (
	"bufio"
	"bytes"
	"fmt"
	"math/bits"
)

type fmdDecoder struct {
	in        *bufio.Reader
	dataBytes uint64
	frames    uint64
	stated    tally
	seen      tally
	previous  tally  // of the last block
	at        uint64 // bytes of data read
}

func newFMDDecoder(in *bufio.Reader) (*fmdDecoder, error) {
	header, err := take(in, fmdHeaderSize)
	if err != nil {
		return nil, err
	}
	if shift, symbols := le.Uint16(header[4:]), le.Uint16(header[6:]); shift != blockShift || symbols != dnaSymbols {
		return nil, fmt.Errorf("an FMD with block shift %d and %d symbols is not one that ropebwt3 writes: %s", shift, symbols, fetchAgain)
	}
	d := &fmdDecoder{in: in, dataBytes: le.Uint64(header[16:]), frames: le.Uint64(header[24:])}
	for symbol := range uint64(dnaSymbols) {
		d.stated.add(symbol, min(le.Uint64(header[32+8*symbol:]), maxSymbols+1))
	}
	if _, frames := frameLayout(d.stated[0], d.dataBytes); frames != d.frames || d.stated[0] > maxSymbols {
		return nil, damaged("the sizes in its header do not agree")
	}
	return d, nil
}

func (d *fmdDecoder) decode(runs []Run) ([]Run, error) {
	var buffer [blockBytes]byte
	for len(runs) < batchRuns {
		block, err := take(d.in, int(min(d.dataBytes-d.at, blockBytes)))
		if err != nil {
			return runs, err
		}
		header := d.previous.appendHeader(buffer[:0])
		if !bytes.HasPrefix(block, header) {
			return runs, damaged("the counts at byte %d do not match the runs before them", fmdHeaderSize+d.at)
		}
		if d.at+uint64(len(header)) == d.dataBytes {
			return runs, d.finish()
		}
		ok := len(block) == blockBytes
		if ok {
			runs, ok = d.decodeBlock(runs, block, 8*len(header))
		}
		if d.seen.addAll(&d.previous); !ok || d.seen[0] > d.stated[0] {
			return runs, damaged("the block at byte %d has a run that cannot be", fmdHeaderSize+d.at)
		}
		d.at += blockBytes
	}
	return runs, nil
}

// decodeBlock appends the runs that start at a bit of block.
func (d *fmdDecoder) decodeBlock(runs []Run, block []byte, bit int) ([]Run, bool) {
	var words [2 * blockWords]uint64
	for i := range blockWords {
		words[i] = le.Uint64(block[8*i:])
	}
	var counts [1 << symbolBits]uint64
	end := payloadEnd(d.at / 8)
	for bit < end {
		i, used := bit/64%blockWords, uint(bit)%64
		window := words[i]<<used | words[i+1]>>1>>(63-used)
		zeros := uint(bits.LeadingZeros64(window))
		if zeros > 5 {
			break
		}
		digits := uint(window >> ((63 - 2*zeros) % 64))
		size := 2*zeros + digits + symbolBits
		if size > 60 { // a length past maxSymbols
			return runs, false
		}
		code := window >> ((64 - size) % 64)
		top := uint64(1) << ((digits - 1) % 64)
		symbol, length := code%(1<<symbolBits), code>>symbolBits&(top-1)|top
		counts[symbol] += length
		runs = append(runs, Run{uint16(symbol), int64(length)})
		bit += int(size)
	}
	d.previous = tally{}
	for symbol, n := range counts[:dnaSymbols] {
		d.previous.add(uint64(symbol), n)
	}
	return runs, bit <= end && counts[6]+counts[7] == 0
}

// finish checks the totals. The frames only speed up ropebwt3's searches.
func (d *fmdDecoder) finish() error {
	if d.seen != d.stated {
		return damaged("its runs do not add up to the totals in its header")
	}
	if err := skip(d.in, d.frames*frameBytes); err != nil {
		return err
	}
	return expectEnd(d.in)
}
