package pfp

import (
	"testing"

	"github.com/slcp/slcp/internal/testkit/hunt"
	"github.com/slcp/slcp/internal/testkit/naive"
)

func moveLimits(c *hunt.Case) {
	hunt.Move(c, "longestText", &longestText, 8<<c.IntN(11)) // if it is raised, text with few triggers has ties too
	hunt.Move(c, "longestUpper", &longestUpper, 1<<c.IntN(11))
	hunt.Move(c, "upperSpacing", &upperSpacing, 1+c.IntN(6))
	hunt.Move(c, "maxRun", &maxRun, c.Size(1, 4096))
	hunt.Move(c, "maxCount", &maxCount, c.Size(0, 4096))
	hunt.Move(c, "wideFrom", &wideFrom, c.Size(0, 4096))
	hunt.Move(c, "maxBlock", &maxBlock, 64<<c.IntN(8))
	hunt.Move(c, "minBatch", &minBatch, 1<<c.IntN(24))
	hunt.Move(c, "maxBatch", &maxBatch, 1<<(8+c.IntN(12)))
	hunt.Move(c, "leastInstalment", &leastInstalment, 50<<c.IntN(8))
	hunt.Move(c, "grain", &grain, 1<<c.IntN(10))
	hunt.Move(c, "groveSymbols", &groveSymbols, c.Size(1, 4096))
	hunt.Move(c, "radixFrom", &radixFrom, c.Size(2, 64))
	hunt.Move(c, "tieBatch", &tieBatch, c.Size(1, 7))
	hunt.Move(c, "maxPart", &maxPart, 1<<(1+c.IntN(16))-1)
}

func TestHunt(t *testing.T) { hunt.Run(t, 500, huntParse) }

// In this case the log of phrases is damaged and read again, which gives another layout of the same size.
func TestUpperLevelsOfAnotherLayoutAreNotResumed(t *testing.T) {
	hunt.Replay(t, 556429565872412, huntParse)
}

func huntParse(c *hunt.Case) {
	moveLimits(c)
	size := c.Symbols()
	var chunk naive.Chunk
	switch c.IntN(8) {
	case 0:
		chunk = withTriggers(c.Rand, hunt.Note(c, "triggers in", size))
	case 1:
		chunk = naive.RandomChunk(c.Rand, hunt.Note(c, "a mixture of", size))
	case 2:
		chunk = withHomopolymers(c.Rand, c.Sigma(), hunt.Note(c, "homopolymers of up to", size/8+1))
	default:
		chunk = c.Chunk(c.Sigma(), size)
	}
	src := source(chunk)
	src.AnchorShift, src.WindowShift, src.Threads = hunt.Note(c, "anchors", c.UintN(14)), hunt.Note(c, "windows", 3+c.UintN(18)), c.Threads()
	switch c.IntN(16) {
	case 0:
		src.Memory = hunt.Note(c, "memory", int64(c.Size(30<<10, 1<<20)))
		check(c.T, "in little memory", chunk, src)
	case 1:
		src.WindowShift = max(src.WindowShift, 6) // each is a record of a log
		sortInJobs(c.T, c.Rand, chunk, src)
	default:
		if got := check(c.T, "at once", chunk, src); got != len(chunk.Sequences) {
			c.Fatalf("took %d of %d sequences", got, len(chunk.Sequences))
		}
	}
}
