package sais

import (
	"testing"

	"github.com/slcp/slcp/internal/testkit/hunt"
	"github.com/slcp/slcp/internal/testkit/naive"
)

func TestHunt(t *testing.T) {
	hunt.Run(t, 400, func(c *hunt.Case) {
		hunt.Move(c, "wideFrom", &wideFrom, c.Size(0, 30_000))
		hunt.Move(c, "tieEffort", &tieEffort, hunt.Pick(c, 0, 0, 1000))
		hunt.Move(c, "longMatch", &longMatch, c.Size(1, 200))
		hunt.Move(c, "leastPositionBits", &leastPositionBits, 16+c.IntN(21))
		hunt.Move(c, "minPart", &minPart, c.Size(8, 256))
		size := c.Symbols()
		var chunk naive.Chunk
		if c.OneIn(4) {
			chunk = naive.RandomChunk(c.Rand, hunt.Note(c, "a mixture of", size))
		} else {
			chunk = c.Chunk(c.Sigma(), size)
		}
		anchorShift := hunt.Note(c, "anchors", c.UintN(13))
		if size < 4000 && c.OneIn(10) {
			sortInJobs(c.T, "in jobs", chunk, anchorShift)
		} else {
			check(c.T, "at once", chunk, anchorShift, c.Threads())
		}
	})
}
