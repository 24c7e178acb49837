package walk

import "github.com/slcp/slcp/internal/csa/psi"

// Pair is two suffixes being compared.
type Pair struct {
	A, B          uint64 // their rows, once Length symbols are dropped
	Length, Limit uint64
}

// Match extends each pair's common prefix, by Ψ on both rows, until it ends or its Length
// reaches its Limit. A pair that reached its Limit can be given a higher one and go on.
func (c *Chaser) Match(bwt *psi.Vector, pairs []Pair) {
	active, next := 0, 0
	for {
		for ; active < Lanes/2 && next < len(pairs); next++ {
			if p := &pairs[next]; p.Length < p.Limit {
				c.rows[2*active], c.rows[2*active+1], c.ids[active], c.began[active] = p.A, p.B, next, p.Limit-p.Length
				active++
			}
		}
		if active == 0 {
			return
		}
		bwt.Psi(c.rows[:2*active], c.rows[:], c.symbols[:], c.before[:])
		left := &c.began // steps to the limit
		for lane := active - 1; lane >= 0; lane-- {
			if symbol := c.symbols[2*lane]; symbol != 0 && symbol == c.symbols[2*lane+1] {
				left[lane]--
				if left[lane] > 0 {
					continue
				}
			}
			p := &pairs[c.ids[lane]]
			p.A, p.B, p.Length = c.rows[2*lane], c.rows[2*lane+1], p.Limit-left[lane]
			active--
			c.rows[2*lane], c.rows[2*lane+1], c.ids[lane], left[lane] = c.rows[2*active], c.rows[2*active+1], c.ids[active], left[active]
		}
	}
}
