package main

import (
	"encoding/binary"
	"math/bits"
	"strconv"
)

// column appends a tab and a number.
func column(dst []byte, value uint64) []byte {
	const eightDigits, zeros = 1e8, 0x3030303030303030
	dst = append(dst, '\t')
	if value == 0 {
		return append(dst, '0')
	}
	if value >= eightDigits {
		dst = strconv.AppendUint(dst, value/eightDigits, 10)
		return binary.LittleEndian.AppendUint64(dst, digitBytes(value%eightDigits)+zeros)
	}
	digits := digitBytes(value)
	leadingZeros := bits.TrailingZeros64(digits) / 8
	return binary.LittleEndian.AppendUint64(dst, (digits+zeros)>>(8*leadingZeros))[:len(dst)+8-leadingZeros]
}

// digitBytes returns the eight digits of a value below 10^8, the first in the lowest byte.
// It halves all groups of digits at once, and divides them by multiplying with a reciprocal.
func digitBytes(value uint64) uint64 {
	fours := value/1e4 | value%1e4<<32
	hundreds := fours * (1<<20/100 + 1) >> 20 & 0x0000007f_0000007f
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * (1<<10/10 + 1) >> 10 & 0x000f_000f_000f_000f
	return tens | (twos-10*tens)<<8
}
