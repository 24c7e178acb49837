package pfp

import (
	"bytes"

	"github.com/slcp/slcp/internal/sys/machine"
)

// followSlack is how many bytes the kernel compares at once, and so may read past a phrase.
const followSlack = 128

// A follower compares spans of a text with the phrases that follow their leads in a dictionary.
type follower struct {
	text, stored []byte
	starts       []int // of the stored phrases, in codes
	codeBytes    int
}

// follow numbers the unknown spans that continue from their leads, and lists the places of the
// others in room, which is as long as spans. Those near the end of either text count as others.
func (f *follower) follow(spans []span, room []uint16) []uint16 {
	room = room[:len(spans)]
	if machine.AVX2 && len(spans) > 0 {
		return room[:followAVX2(f, spans, room)]
	}
	return room[:followGo(f, spans, room)]
}

// followGo is the twin of followAVX2.
func followGo(f *follower, spans []span, places []uint16) (count int) {
	guess, size := 0, f.codeBytes
	for i := range spans {
		s := &spans[i]
		guess++
		if s.phrase >= 0 {
			guess = int(s.phrase)
		}
		if s.phrase != unknown || i%leadSpacing == 0 {
			continue
		}
		if guess+1 < len(f.starts) {
			lo, hi, from, to := int(s.lo)*size, int(s.hi)*size, f.starts[guess]*size, f.starts[guess+1]*size
			if hi+followSlack <= len(f.text) && to+followSlack <= len(f.stored) && bytes.Equal(f.text[lo:hi], f.stored[from:to]) {
				s.phrase = int32(guess)
				continue
			}
		}
		places[count] = uint16(i)
		count++
	}
	return count
}
