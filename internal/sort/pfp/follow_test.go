package pfp

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFollowAgreesWithItsTwin(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		f := follower{starts: []int{0}, codeBytes: 1 + 3*r.IntN(2)}
		var spans []span
		for phrase := range 100 {
			lo := f.starts[phrase]
			hi := lo + r.IntN(400/f.codeBytes)>>r.IntN(4)
			f.starts = append(f.starts, hi)
			s := span{lo: int32(lo), hi: int32(hi), phrase: unknown}
			switch draw := r.IntN(20); {
			case draw == 0:
				s.phrase = []int32{partial, sequenceEnd, 98}[r.IntN(3)]
			case draw == 1:
				s.hi++
			case phrase%leadSpacing == 0:
				s.phrase = int32(phrase)
			}
			spans = append(spans, s)
		}
		for range f.starts[100] * f.codeBytes {
			f.stored = append(f.stored, byte(r.IntN(4)))
		}
		f.text = append(slices.Clone(f.stored), make([]byte, 4+r.IntN(200))...)
		for range 30 {
			f.text[r.IntN(len(f.text))]++
		}
		want, places := slices.Clone(spans), make([]uint16, len(spans))
		places = places[:followGo(&f, want, places)]
		got := f.follow(spans, make([]uint16, len(spans)))
		if !slices.Equal(got, places) || !slices.Equal(spans, want) || len(places) == 0 || len(places) > 80 {
			t.Fatalf("the misses are %v, want %v", got, places)
		}
	}
}
