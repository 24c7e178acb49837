package pfp

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/slcp/slcp/internal/testkit/naive"
)

// withHomopolymers returns sequences that have runs of equal, close and distant lengths, between few different flanks.
func withHomopolymers(r *rand.Rand, sigma, longest int) naive.Chunk {
	c := naive.Chunk{Sigma: sigma}
	flanks := [][]byte{nil, naive.Fresh(r, sigma, 1), naive.Fresh(r, sigma, 3), naive.Fresh(r, sigma, 90)}
	length := 1 + r.IntN(longest)
	for range 1 + r.IntN(6) {
		sequence := bytes.Clone(flanks[r.IntN(4)])
		for range r.IntN(4) {
			length = []int{length, length + 1 + r.IntN(3), 1 + r.IntN(longest)}[r.IntN(3)]
			sequence = append(sequence, bytes.Repeat([]byte{byte(sigma - 1 - r.IntN(2)*r.IntN(sigma))}, length)...)
			sequence = append(sequence, flanks[r.IntN(4)]...)
		}
		c.Sequences = append(c.Sequences, sequence)
	}
	return c
}

func TestSqueezedHomopolymersSortAsWholeOnes(t *testing.T) {
	for seed := range uint64(120) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 30))
			lower(t, &longestText, 256>>r.IntN(6))
			lower(t, &maxBlock, 64<<r.IntN(6))
			lower(t, &maxRun, 1<<r.IntN(16))
			c := withHomopolymers(r, []int{5, 5, 2, 200}[seed%4], 3*longestPlainRun())
			src := source(c)
			src.AnchorShift, src.WindowShift = uint(r.IntN(6)), uint(6+r.IntN(4))
			if seed%10 == 0 {
				sortInJobs(t, r, c, src)
			} else if got := check(t, "at once", c, src); got != len(c.Sequences) {
				t.Fatalf("took %d of %d sequences", got, len(c.Sequences))
			}
		})
	}
}

func TestGapsTakeLittleMemory(t *testing.T) {
	c := naive.Chunk{Sigma: 5}
	for i := range 8 {
		c.Sequences = append(c.Sequences, append(bytes.Repeat([]byte{4}, 1_000_000+i*1000), byte(i%4)))
	}
	src := source(c)
	src.AnchorShift, src.WindowShift, src.Memory = 12, 16, 24<<20
	p, err := Read(t.Context(), src)
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	if p.Sequences() != len(c.Sequences) {
		t.Errorf("%d of %d sequences fit three bytes a symbol", p.Sequences(), len(c.Sequences))
	}
}
