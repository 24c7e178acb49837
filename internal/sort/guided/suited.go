package guided

import (
	"math"
	"slices"
)

// A chunk resembles its guide if that has three in four of its words, which takes them to differ by about 1% at most.
const sampledWords, wordLength = 512, 24

// suited returns ErrUnsuited unless the sort fits its memory, and is likely to meet few ties.
func (s *sorter) suited() error {
	sequences := uint64(len(s.Lengths))
	codes := s.symbols - sequences
	switch {
	case s.Guide.Alphabet.Size() > math.MaxUint8: // no byte is left for the marker
	case codes < wordLength, codes/sequences < 1<<s.Guide.Geometry.AnchorShift: // reads overlap each other
	case s.Guide.Symbols < s.symbols/4*3:
	case !s.size().fits(s.env.Memory, s.Guide):
	default:
		found, err := s.wordsInGuide(codes)
		if err != nil || found >= sampledWords/4*3 {
			return err
		}
	}
	return ErrUnsuited
}

// wordsInGuide searches the guide for words that are spread evenly over so many codes.
func (s *sorter) wordsInGuide(codes uint64) (found int, err error) {
	words := make([][wordLength]byte, sampledWords)
	for i := range words {
		if _, err := s.Symbols.ReadAt(words[i][:], int64((codes-wordLength)*uint64(i)/sampledWords)); err != nil {
			return 0, err
		}
	}
	lo, hi := make([]uint64, sampledWords), slices.Repeat([]uint64{s.Guide.Symbols}, sampledWords)
	symbols := make([]uint16, sampledWords)
	for at := wordLength - 1; at >= 0; at-- {
		for i := range words {
			symbols[i] = uint16(words[i][at]) + 1
		}
		s.Guide.BWT.RankAll(symbols, lo)
		s.Guide.BWT.RankAll(symbols, hi)
	}
	for i := range words {
		if lo[i] < hi[i] {
			found++
		}
	}
	return found, nil
}
