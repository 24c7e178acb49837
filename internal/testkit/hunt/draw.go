package hunt

import (
	"fmt"
	"math/bits"

	"github.com/slcp/slcp/internal/sys/job"
)

// Note returns a value, which a failure of the case will list.
func Note[T any](c *Case, name string, value T) T {
	c.drawn = append(c.drawn, fmt.Sprintf("%s %+v", name, value))
	return value
}

// Pick draws one of some values.
func Pick[T any](c *Case, values ...T) T { return values[c.IntN(len(values))] }

// Move may give a limit a value until the end of the case. Some cases move every limit, and some none.
func Move[T any](c *Case, name string, limit *T, value T) {
	if c.IntN(4) >= c.moving {
		return
	}
	old := *limit
	c.Cleanup(func() { *limit = old })
	*limit = Note(c, name, value)
}

// OneIn is true once in so many draws.
func (c *Case) OneIn(draws int) bool { return c.IntN(draws) == 0 }

// Size draws a number from least to most. Each power of two is as likely as any other,
// and one draw in four is next to such a power, where blocks and words end.
func (c *Case) Size(least, most int) int {
	lo, hi := bits.Len(uint(least)), bits.Len(uint(most))
	power := 1 << (lo + c.IntN(hi-lo+1)) / 2
	size := power + c.IntN(max(power, 1))
	if c.OneIn(4) {
		size = power + c.IntN(3) - 1
	}
	return min(max(size, least), most)
}

// Symbols draws the size of an input. Most are small, since many such cases find more than a few large ones.
func (c *Case) Symbols() int {
	if c.OneIn(200) {
		return c.Size(1<<15, 1<<17)
	}
	if c.OneIn(6) {
		return c.Size(1<<13, 1<<15-1)
	}
	if c.OneIn(6) {
		return c.Size(1, 1<<9-1)
	}
	return c.Size(1<<9, 1<<13-1)
}

// Threads draws how many a stage has.
func (c *Case) Threads() int { return Note(c, "threads", Pick(c, 1, 1, 2, 2, 3, 4, 9)) }

// Geometry draws that of a CSA.
func (c *Case) Geometry() job.Geometry {
	return Note(c, "geometry", job.Geometry{WindowShift: Pick[uint](c, 6, 6, 7, 7, 8, 9, 10, 12, 14), AnchorShift: 1 + c.UintN(12)})
}
