package align

import "github.com/slcp/slcp/internal/sys/machine"

const (
	// bandWidth is the number of diagonals in a column. The last anchor lies on the one at centre.
	bandWidth = 128
	centre    = bandWidth / 2
	// fullCredit pays for a gap of 52 letters.
	fullCredit = 111
	// leftLoss ends a path to the left of its first seed. Most seeds are there by chance, and this is what they cost.
	leftLoss = 48
	// goodCredit is the least with which a best alignment can end.
	goodCredit = fullCredit - endBonus
)

// column is the state of the dynamic program after some letter of the text. From one cell to the next,
// a path has passed one more letter of the query. A cell with no credit is dead.
type column struct {
	credit   [bandWidth]uint8
	deleting [bandWidth + 1]uint8 // the credit that is left if the next letter of the text is a gap; the last is 0
	streak   [bandWidth]uint8     // the matches in a row on each diagonal
}

// afterAnchor is the column at the end of a run of matches.
var afterAnchor = func() (c column) {
	for cell := centre; cell < bandWidth; cell++ {
		c.credit[cell] = spend(fullCredit, gapOpen+gapExtend*uint8(cell-centre))
	}
	c.credit[centre] = fullCredit
	for cell, credit := range c.credit {
		c.deleting[cell] = spend(credit, gapOpen+gapExtend)
	}
	return c
}()

func spend(credit, cost uint8) uint8 { return max(credit, cost) - cost }

// advance takes a letter of the text, which each cell compares with its own of the query.
// It returns the highest credit, and the longest streak of a cell with full credit.
func (c *column) advance(query *[bandWidth]byte, letter byte) (best, streak uint8) {
	if machine.AVX2 {
		return advanceAVX2(c, query, letter)
	}
	return advanceGo(c, query, letter)
}

// advanceGo is the twin of advanceAVX2.
func advanceGo(c *column, query *[bandWidth]byte, letter byte) (best, streak uint8) {
	var inserting uint8
	for cell := range bandWidth {
		credit, deleted := c.credit[cell], c.deleting[cell+1]
		if credit|deleted|inserting == 0 {
			c.deleting[cell], c.streak[cell] = 0, 0
			continue
		}
		if credit > 0 && query[cell] == letter {
			credit, c.streak[cell] = min(credit+matchScore, fullCredit), min(c.streak[cell], 254)+1
		} else {
			credit, c.streak[cell] = spend(credit, mismatchCost), 0
		}
		credit = max(credit, deleted, inserting)
		opened := spend(credit, gapOpen+gapExtend)
		inserting = max(spend(inserting, gapExtend), opened)
		c.credit[cell], c.deleting[cell] = credit, max(spend(deleted, gapExtend), opened)
		best = max(best, credit)
		if credit == fullCredit {
			streak = max(streak, c.streak[cell])
		}
	}
	return best, streak
}

// nearestFull returns the cell with full credit that is nearest to the centre. There must be one.
// In a tandem repeat there are several, and the nearest keeps a path from drifting.
func (c *column) nearestFull() int {
	for distance := range centre {
		if c.credit[centre+distance] == fullCredit {
			return centre + distance
		}
		if c.credit[centre-distance] == fullCredit {
			return centre - distance
		}
	}
	return 0
}
