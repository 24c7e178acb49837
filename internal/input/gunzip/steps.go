package gunzip

import "encoding/binary"

const (
	stepBits = 11
	// copySize is what every step copies, whatever its length. No step's match is longer or nearer.
	copySize = 16
	// idleDistance is where a step without a match copies from: past the stores still in flight.
	idleDistance = 256
	// A step may touch this much beyond its place in the input and in the output.
	inputMargin  = 16
	outputMargin = 2 + copySize
)

// step is what the next stepBits of input say: up to two literals, then perhaps a match.
// A size of 0 leaves them to the general code. The kernel knows this layout.
type step struct {
	size     uint8 // in bits, with the extra ones of the distance
	codeSize uint8 // without them
	literals uint8
	length   uint8
	distance uint16 // to which the extra bits add
	text     uint16 // the literals, the first in the low byte
}

type stepTable [1 << stepBits]step

// build fills the table for the codes of a block.
func (t *stepTable) build(symbols, distances *huffman) {
	clear(t[:])
	for _, w := range symbols.words {
		if w.symbol >= firstLength && w.symbol < firstLength+lengthSymbols {
			t.addMatches(w, distances)
		}
	}
	// The second round finds the first one's literals, and puts another before them.
	for range 2 {
		for _, w := range symbols.words {
			if w.symbol < endOfBlock && w.size <= stepBits {
				t.addLiteral(w)
			}
		}
	}
}

// addMatches enters a length symbol with each distance that fits beside it.
func (t *stepTable) addMatches(w word, distances *huffman) {
	lengths := lengthSpans[w.symbol-firstLength]
	lengthSize := w.size + lengths.extra
	for extra := 0; extra < 1<<lengths.extra && int(lengths.base)+extra <= copySize; extra++ {
		for _, d := range distances.words {
			codeSize := lengthSize + d.size
			if codeSize > stepBits {
				break
			}
			if d.symbol >= distanceSymbols || distanceSpans[d.symbol].base < copySize {
				continue
			}
			far := distanceSpans[d.symbol]
			s := step{size: codeSize + far.extra, codeSize: codeSize, length: uint8(int(lengths.base) + extra), distance: far.base}
			for i := int(w.code) | extra<<w.size | int(d.code)<<lengthSize; i < len(t); i += 1 << codeSize {
				t[i] = s
			}
		}
	}
}

// addLiteral enters a literal, followed by the step after it wherever that fits.
func (t *stepTable) addLiteral(w word) {
	room := stepBits - w.size
	for rest := range 1 << room {
		s := t[rest]
		if s.size == 0 || s.codeSize > room || s.literals == 2 {
			s = step{distance: idleDistance}
		}
		s.size += w.size
		s.codeSize += w.size
		s.literals++
		s.text = s.text<<8 | w.symbol
		t[rest<<w.size|int(w.code)] = s
	}
}

// takeStepsGo decodes from a bit of in to a byte of out, which starts with the history, and
// returns how far it got in each. It stops near the end of either, at bits that are no
// step, and at a distance beyond the history. It may scribble on the rest of out.
func takeStepsGo(t *stepTable, in []byte, bit int, out []byte, at int) (nextBit, nextAt int) {
	for bit>>3+inputMargin <= len(in) && at+outputMargin <= len(out) {
		input := binary.LittleEndian.Uint64(in[bit>>3:]) >> (bit & 7)
		s := &t[input%(1<<stepBits)]
		to := at + int(s.literals)
		from := to - int(s.distance) - low(input, s.size)>>(s.codeSize%64)
		if s.size == 0 || from < 0 {
			break
		}
		binary.LittleEndian.PutUint16(out[at:], s.text)
		*(*[copySize]byte)(out[to:]) = [copySize]byte(out[from:])
		bit, at = bit+int(s.size), to+int(s.length)
	}
	return bit, at
}
