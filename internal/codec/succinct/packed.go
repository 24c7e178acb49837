package succinct

// PackedWords returns how many words hold count values of width bits.
func PackedWords(count uint64, width uint) uint64 { return (count*uint64(width) + 63) / 64 }

// AppendPacked appends the low width bits of each value, with no header. width is 0 to 64.
func AppendPacked(dst, values []uint64, width uint) []uint64 {
	dst, out := Extend(dst, PackedWords(uint64(len(values)), width))
	mask := Mask(width)
	var word uint64
	var used, next uint
	for _, v := range values {
		v &= mask
		word |= v << (used & 63)
		used += width
		if used >= 64 {
			out[next] = word
			next++
			used -= 64
			word = v >> 1 >> ((width - used - 1) & 63)
		}
	}
	if used > 0 {
		out[next] = word
	}
	return dst
}

// Packed is a view of the words that AppendPacked wrote.
type Packed struct {
	Words []uint64
	Width uint
}

// At returns value i. It reads only the words that hold it.
func (p Packed) At(i uint64) uint64 {
	if p.Width == 0 {
		return 0
	}
	pos := i * uint64(p.Width)
	// If the value lies in one word, the second read repeats it above the mask.
	return (p.Words[pos>>6]>>(pos&63) | p.Words[(pos+uint64(p.Width)-1)>>6]<<1<<(^pos&63)) & (1<<p.Width - 1)
}
