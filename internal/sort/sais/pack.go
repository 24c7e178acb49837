package sais

import (
	"encoding/binary"

	"github.com/slcp/slcp/internal/codec/bitpack"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/internal/sys/mem"
)

// A block is the positions [lo, hi), which start a group of 64, and where their results go.
type block struct {
	lo, hi int
	codes  []byte // without the markers, and with that of hi
	words  []uint64
	// A bit for each position that is below the next, and for each that equals it.
	rising, level []uint64
}

// eachPart visits the codes of each sequence in a block, with their offset in it.
func (t *Text) eachPart(b block, visit func(offset int, codes []byte)) {
	for offset, sequence := 0, t.sequenceAt(b.lo); len(b.codes) > 0; sequence++ {
		length := min(t.starts[sequence+1].position-1-b.lo-offset, len(b.codes))
		visit(offset, b.codes[:length])
		offset, b.codes = offset+length+1, b.codes[length:]
	}
}

// signedUpTo is the largest alphabet whose codes and symbols are positive as signed bytes.
const signedUpTo = 127

// pack fills in the results of a block, by way of room.
func (t *Text) pack(b block, room []uint64) {
	if machine.AVX2 && t.Sigma <= signedUpTo {
		t.packBytes(b, room)
	} else {
		t.packQuarters(b, room)
	}
}

func (t *Text) packBytes(b block, room []uint64) {
	const markers = ^uint64(0) // each byte is the code -1
	groups := len(b.rising)
	room, words := room[:8*groups+1], room[8*groups+1:] // which bitpack may write past, unlike those of the block
	for i := range room {
		room[i] = markers
	}
	spaced := mem.Cast[byte](room)
	t.eachPart(b, func(offset int, codes []byte) { copy(spaced[offset:], codes) })
	slopesAVX2(b.rising, b.level, spaced)
	bitpack.Letters(words, spaced[:bitpack.Group*groups], t.packing.width)
	copy(b.words, words[:groups*int(t.packing.width)])
}

func (t *Text) packQuarters(b block, room []uint64) {
	clear(room)
	stored := mem.Cast[uint16](room)
	t.eachPart(b, func(offset int, codes []byte) { widen(stored[offset:][:len(codes)], codes) })
	out, unit := bitpack.Writer{Words: b.words}, uint64(1)<<t.packing.width
	for i := range b.rising {
		group := (*[17]uint64)(room[16*i:])
		b.rising[i], b.level[i] = slopes(group)
		for _, four := range group[:16] {
			twos := four&evenQuarters*unit + four>>16&evenQuarters
			out.Put(uint64(uint32(twos))*unit*unit+twos>>32, 4*t.packing.width)
		}
	}
}

// The rest of this file takes four stored symbols at a time, as the quarters of a word.
const (
	eachQuarter  = 0x0001000100010001
	evenQuarters = 0x0000ffff0000ffff
)

// widen stores codes as symbols.
func widen(stored []uint16, codes []byte) {
	dst, codes := mem.Cast[byte](stored), codes[:len(stored)]
	for ; len(codes) >= 4 && len(dst) >= 8; dst, codes = dst[8:], codes[4:] {
		four := uint64(binary.LittleEndian.Uint32(codes))
		four = (four | four<<16) & evenQuarters
		binary.LittleEndian.PutUint64(dst, (four|four<<8)&(0xff*eachQuarter)+eachQuarter)
	}
	for i, c := range codes {
		stored[len(stored)-len(codes)+i] = uint16(c) + 1
	}
}

// slopes returns those of 64 positions that are below the next one, and those that equal it.
func slopes(group *[17]uint64) (rising, level uint64) {
	const (
		tops       = 0x8000 * eachQuarter
		gatherTops = 1<<63 | 1<<46 | 1<<29 | 1<<12 // moves a bit from the bottom of each quarter to the top four, the first highest
	)
	var notRising, notFalling uint64
	for i := range 16 {
		own, next := group[i], group[i]>>16|group[i+1]<<48
		notRising = notRising<<4 | ((own|tops)-next)>>15&eachQuarter*gatherTops>>60
		notFalling = notFalling<<4 | ((next|tops)-own)>>15&eachQuarter*gatherTops>>60
	}
	return ^notRising, notRising & notFalling
}
