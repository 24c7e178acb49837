package foreign

import (
	"bufio"
	"errors"
	"io"
	"math"
	"math/bits"
)

// File is where an FMD goes. Its header and frames depend on all of its blocks, so they
// are written last, from the blocks read back.
type File interface {
	io.ReaderAt
	io.WriterAt
}

// FMDWriter writes a DNA BWT as ropebwt3 does.
type FMDWriter struct {
	joiner
	file    File
	out     *bufio.Writer
	at      uint64 // bytes of data before the open block
	header  []byte
	words   [blockWords + 1]uint64
	bit     int // the first free one in words
	end     int
	inBlock tally
	total   tally
}

// NewFMDWriter writes from the start of file, which must be empty.
func NewFMDWriter(file File) *FMDWriter {
	w := &FMDWriter{file: file, out: bufio.NewWriterSize(io.NewOffsetWriter(file, fmdHeaderSize), bufferSize)}
	w.openBlock()
	return w
}

// Add appends a run, joining it to one of the same symbol.
func (w *FMDWriter) Add(run Run) error {
	w.put(w.join(run))
	return w.err
}

func (w *FMDWriter) put(run Run) {
	for left := uint64(run.Length); left > 0; {
		length := min(left, math.MaxUint32) // ropebwt3 misreads longer runs
		left -= length
		digits := bits.Len64(length)
		size := 2*(bits.Len(uint(digits))-1) + digits + symbolBits
		for w.bit+size >= w.end {
			w.closeBlock()
		}
		// The code of digits takes the place of the length's leading one.
		code := (length+uint64(digits-1)<<(digits-1))<<symbolBits | uint64(run.Symbol)
		code <<= uint(64-size) % 64
		i, used := w.bit/64, uint(w.bit)%64
		w.words[i] |= code >> used
		w.words[i+1] = code << 1 << (63 - used)
		w.bit += size
		w.inBlock.add(uint64(run.Symbol), length)
	}
}

func (w *FMDWriter) openBlock() {
	w.header = w.inBlock.appendHeader(w.header[:0])
	w.total.addAll(&w.inBlock)
	w.inBlock = tally{}
	clear(w.words[:])
	w.bit, w.end = 8*len(w.header), payloadEnd(w.at/8)
}

func (w *FMDWriter) closeBlock() {
	block := w.header
	for _, word := range w.words[len(block)/8 : blockWords] {
		block = le.AppendUint64(block, word)
	}
	if _, err := w.out.Write(block); err != nil {
		w.err = err
	}
	w.header = block
	w.at += blockBytes
	w.openBlock()
}

// Close finishes the file and returns the first error. It leaves the file open.
func (w *FMDWriter) Close() error {
	w.put(w.open)
	w.closeBlock()
	if w.err != nil {
		return w.err
	}
	_, _ = w.out.Write(w.header) // Flush returns the errors of bufio.Writer.
	if err := w.out.Flush(); err != nil {
		return err
	}
	dataBytes := w.at + uint64(len(w.header))
	shift, frames := frameLayout(w.total[0], dataBytes)
	if err := w.writeFrames(dataBytes, shift, frames); err != nil {
		return err
	}
	header := le.AppendUint16(le.AppendUint16([]byte(fmdMagic), blockShift), dnaSymbols)
	_, err := w.file.WriteAt(appendWords(appendWords(header, 0, dataBytes, frames), w.total[1:]...), 0)
	return err
}

// writeFrames gives frame k the place and counts of the last block that has fewer than
// k<<shift symbols before it.
func (w *FMDWriter) writeFrames(dataBytes uint64, shift int, frames uint64) error {
	in := bufio.NewReaderSize(io.NewSectionReader(w.file, fmdHeaderSize, int64(dataBytes)), bufferSize)
	var before tally
	frame, k := make([]byte, frameBytes), uint64(0)
	for at := uint64(0); at < dataBytes; at += blockBytes {
		block, err := take(in, int(min(dataBytes-at, blockBytes)))
		if err != nil {
			return err
		}
		previous, ok := parseHeader(block)
		if !ok {
			return errors.New("the file changed while it was being written")
		}
		for before.addAll(&previous); k < frames && k<<shift <= before[0]; k++ {
			_, _ = w.out.Write(frame)
		}
		frame = appendWords(appendWords(frame[:0], at/8), before[1:]...)
	}
	for ; k < frames; k++ {
		_, _ = w.out.Write(frame)
	}
	return w.out.Flush()
}

func appendWords(dst []byte, words ...uint64) []byte {
	for _, word := range words {
		dst = le.AppendUint64(dst, word)
	}
	return dst
}
