package pfp

import (
	"encoding/binary"

	"github.com/slcp/slcp/internal/sys/machine"
)

const (
	w = 16 // symbols in a trigger

	// A window is a trigger if its hash, as a signed number, exceeds triggerAbove.
	// No run of one base is a trigger.
	spacing      = 32
	triggerAbove = 1<<31 - 1<<32/spacing - 1
	multiplier   = 0x9e3779b1

	// triggerSlack is how far past its last word of positions findTriggers reads.
	triggerSlack = w
)

// findTriggers sets a bit for each position of text that starts a trigger.
func findTriggers(found []uint64, text []byte) {
	text = text[:64*len(found)+triggerSlack]
	if machine.AVX2 && len(found) > 0 {
		triggersAVX2(found, text)
	} else {
		triggersGo(found, text)
	}
}

func triggersGo(found []uint64, text []byte) {
	for i := range found {
		var word uint64
		some := (*[64 + triggerSlack]byte)(text[64*i:])
		for j := range 64 {
			hash := windowHash((*[w]byte)(some[j:]))
			word = word>>1 | topBitIfAbove(hash)
		}
		found[i] = word
	}
}

// topBitIfAbove sets the top bit if a hash is that of a trigger, with no branch.
func topBitIfAbove(hash int32) uint64 { return uint64(triggerAbove-int64(hash)) & (1 << 63) }

// windowHash folds the window into 32 bits, with no loss for A, C, G and T, and mixes them.
func windowHash(window *[w]byte) int32 {
	le := binary.LittleEndian
	return int32((le.Uint32(window[:]) ^ le.Uint32(window[4:])<<2 ^ le.Uint32(window[8:])<<4 ^ le.Uint32(window[12:])<<6) * multiplier)
}
