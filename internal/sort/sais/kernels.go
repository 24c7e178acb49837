package sais

import (
	"slices"

	"github.com/slcp/slcp/internal/codec/bitpack"
	"github.com/slcp/slcp/internal/sys/machine"
	"github.com/slcp/slcp/internal/sys/mem"
)

// The kernels take whole groups of entries, and leave the rest to their twins.
const kernelGroup = 32

func wholeGroups(entries []uint64) int {
	if !machine.AVX2 {
		return 0
	}
	return len(entries) / kernelGroup * kernelGroup
}

// listFirsts sets each of dst to the nearest symbol of an entry's context, or to 0 if the entry is careful.
// Symbols fit a byte.
func (l *layout) listFirsts(dst []byte, entries []uint64) {
	whole := wholeGroups(entries)
	switch {
	case whole == 0:
	case machine.AVX512:
		listFirstsAVX512(l, dst, entries[:whole])
	case machine.AVX2:
		listFirstsAVX2(l, dst, entries[:whole])
	}
	listFirstsGo(l, dst[whole:], entries[whole:])
}

// unlessCareful returns a mask of all ones, or of none for a careful entry.
func unlessCareful(e uint64) uint64 { return e&careful - 1 }

func listFirstsGo(l *layout, dst []byte, entries []uint64) {
	for i, e := range entries {
		dst[i] = byte(l.first(e) & unlessCareful(e))
	}
}

// pickSlack is how far past the entries that it takes pick may write.
const pickSlack = 8

// pick copies the entries whose symbols are from least to most, and counts them.
func pick(dst, entries []uint64, firsts []byte, least, most byte) (count int) {
	whole := wholeGroups(entries)
	switch {
	case whole == 0:
	case machine.AVX512:
		count = pickAVX512(dst, entries[:whole], firsts, least, most)
	case machine.AVX2:
		count = pickAVX2(dst, entries[:whole], firsts, least, most)
	}
	return count + pickGo(dst[count:], entries[whole:], firsts[whole:], least, most)
}

// isBetween needs one comparison, as a symbol below least wraps round.
func isBetween(c, least, most byte) bool { return c-least <= most-least }

func pickGo(dst, entries []uint64, firsts []byte, least, most byte) (count int) {
	for i, e := range entries {
		dst[count] = e
		if isBetween(firsts[i], least, most) {
			count++
		}
	}
	return count
}

// stepAll sets each of dst to the entry of the suffix before.
func (l *layout) stepAll(dst, entries []uint64) {
	whole := wholeGroups(entries)
	switch {
	case whole == 0:
	case machine.AVX512:
		stepAllAVX512(l, dst, entries[:whole])
	case machine.AVX2:
		stepAllAVX2(l, dst, entries[:whole])
	}
	stepAllGo(l, dst[whole:], entries[whole:])
}

func stepAllGo(l *layout, dst, entries []uint64) {
	for i, e := range entries {
		dst[i] = l.stepped(e)
	}
}

// markTies replaces sorted keys by contexts. Keys that reach a marker do not tie.
func (l *layout) markTies(group, words []uint64) {
	if machine.AVX2 {
		markTiesBMI2(l, group, words)
	} else {
		markTiesGo(l, group, words)
	}
}

func markTiesGo(l *layout, group, words []uint64) {
	last, previous := l.symbolMask<<l.low, ^group[0]
	var ahead [2 * 32]uint64
	for some := range slices.Chunk(group, len(ahead)/2) {
		for i, e := range some {
			ahead[2*i] = uint64(l.position(e)) * uint64(l.symbolBits) / 64
			ahead[2*i+1] = ahead[2*i] + 1
		}
		mem.Prefetch(words, ahead[:2*len(some)])
		for i, e := range some {
			var tie uint64
			if e^previous <= l.lowMask {
				tie = tied
			}
			if e&last == 0 {
				tie = 0
			}
			some[i], previous = bitpack.At(words, uint(l.position(e))*l.symbolBits)<<(l.low%64)&l.contextMask|e&l.lowMask|tie, e
		}
	}
}
