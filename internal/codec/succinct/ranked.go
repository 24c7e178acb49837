package succinct

import "math/bits"

// A ranked vector is a bit vector of at most 2^20 bits with a word of counts before
// every 16 words: the set bits before that group, then those in its first 0, 4, 8 and 12 words.
const (
	groupWords   = 16
	quarterBits  = 10
	groupRankLow = 4 * quarterBits
)

func rankedWords(size uint64) uint64 {
	words := (size + 63) / 64
	return words + (words+groupWords-1)/groupWords
}

// countsWord and bitWord locate the two words that a rank of bit i starts from.
func countsWord(i uint64) uint64 { return i >> 10 * (groupWords + 1) }
func bitWord(i uint64) uint64    { return i>>6 + i>>10 + 1 }

// appendRanked appends the bit vector plain with its counts.
func appendRanked(dst, plain []uint64) []uint64 {
	var total uint64
	for len(plain) > 0 {
		group := plain[:min(groupWords, len(plain))]
		plain = plain[len(group):]
		counts, ones := total<<groupRankLow, uint64(0)
		for i, word := range group {
			if i%4 == 0 {
				counts |= ones << (i / 4 * quarterBits)
			}
			ones += uint64(bits.OnesCount64(word))
		}
		total += ones
		dst = append(append(dst, counts), group...)
	}
	return dst
}

func isSet(ranked []uint64, i uint64) bool { return ranked[bitWord(i)]>>(i&63)&1 != 0 }

// rank counts the set bits before bit i.
func rank(ranked []uint64, i uint64) uint64 {
	counts, at := ranked[countsWord(i)], bitWord(i)
	ones := bits.OnesCount64(ranked[at] & (1<<(i&63) - 1))
	for _, word := range ranked[at-i>>6&3 : at] {
		ones += bits.OnesCount64(word)
	}
	return counts>>groupRankLow + counts>>(i>>8&3*quarterBits)&(1<<quarterBits-1) + uint64(ones)
}
