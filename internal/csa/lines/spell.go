package lines

import (
	"encoding/binary"
	"math/bits"

	"github.com/slcp/slcp/internal/sys/machine"
)

// This file makes a Walker a walk.Block.

// spelling is the letter codes of a block, with 255 for a marker. A word holds eight steps of a lane, in text order.
type spelling [blockSteps / 8][Lanes]uint64

// put notes the letters that the rows of a step start with. It has been cleared for the block.
func (s *spelling) put(step uint64, rows []uint64, starts *[letters + 1]uint64) {
	back := blockSteps - 1 - step
	words, shift, done := s[back/8][:len(rows)], back%8*8, 0
	if machine.AVX2 {
		done = len(rows) &^ 3
		putLettersAVX2(words[:done], rows, starts, shift)
	}
	putLettersGo(words[done:], rows[done:], starts, shift)
}

// putLettersGo is the twin of putLettersAVX2.
func putLettersGo(words, rows []uint64, starts *[letters + 1]uint64, shift uint64) {
	const sign = 63
	for i, row := range rows[:len(words)] {
		above := (row-starts[0])>>sign + (row-starts[1])>>sign + (row-starts[2])>>sign + (row-starts[3])>>sign + (row-starts[4])>>sign
		words[i] |= uint64(byte(unknown-above)) << (shift % 64)
	}
}

// Stretch returns the ID of a lane, and the positions [lo, hi) that it covers in the block.
func (w *Walker) Stretch(lane int) (id int, lo, hi uint64) {
	if w.lanes[lane].Len > w.from {
		lo, hi = w.block(lane)
	}
	return w.lanes[lane].ID, lo, hi
}

// Spell fills codes for the positions of a stretch from one on, and counts the markers.
func (w *Walker) Spell(lane int, from uint64, codes []byte) (markers uint64) {
	if len(codes) == blockSteps {
		return w.spelling.get(lane, (*[blockSteps]byte)(codes))
	}
	var all [blockSteps]byte
	w.spelling.get(lane, &all)
	copy(codes, all[blockSteps-(w.lanes[lane].end()-w.from-from):])
	for _, code := range codes {
		markers += uint64(code >> 7)
	}
	return markers
}

// get fills codes with those of a lane, and counts the markers.
func (s *spelling) get(lane int, codes *[blockSteps]byte) (markers uint64) {
	for i := range s {
		word := s[i][lane]
		binary.LittleEndian.PutUint64(codes[8*i:], word)
		markers += uint64(bits.OnesCount64(word & topBits))
	}
	return markers
}

// RowAt returns the row at a position of a stretch, or at its end.
func (w *Walker) RowAt(lane int, position uint64) uint64 {
	return w.rows[int(w.firsts[w.lanes[lane].end()-position])+lane]
}
