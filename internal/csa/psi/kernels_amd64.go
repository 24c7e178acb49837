package psi

import (
	"math/bits"

	"github.com/slcp/slcp/internal/codec/succinct"
)

// selectInByte gives selectAVX2 the position of each set bit of a byte.
//
//nolint:unused // the assembly reads it
var selectInByte = func() (table [256][8]uint8) {
	for value := range uint64(len(table)) {
		for k := range bits.OnesCount64(value) {
			table[value][k] = uint8(succinct.SelectInWord(value, uint64(k)))
		}
	}
	return table
}()

//go:noescape
func selectAVX2(v *Vector, rows, next []uint64, symbols, before []uint16, missed *misses, pdep bool) int

//go:noescape
func selectAVX512(v *Vector, rows, next []uint64, symbols, before []uint16, missed *misses) int

//go:noescape
func rankAVX2(v *Vector, symbols []uint16, rows []uint64, missed *misses) int

//go:noescape
func rankAVX512(v *Vector, symbols []uint16, rows []uint64, missed *misses) int

//go:noescape
func matchAVX2(bitmap []uint64, codes []byte, code byte)

//go:noescape
func interleaveBMI2(dst, mask, a, b []uint64)
