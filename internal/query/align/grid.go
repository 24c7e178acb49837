package align

import (
	"math"
	"slices"
)

// The bits of a move say how the best paths come to a cell.
const (
	byDeletion = 1 << iota
	byInsertion
	longerDeletion
	longerInsertion
)

const unreachable = math.MinInt32 / 2

// band is some diagonals, both included. A cell's diagonal is its letters of the query less those of the text.
type band struct{ lo, hi int }

func (b band) width() int { return b.hi - b.lo + 1 }

// corner is a cell: the number of letters of each string that lie behind it.
type corner struct{ query, text int }

// grid is Gotoh's dynamic program for two strings that are aligned from their starts, within a band.
type grid struct {
	query, text     []byte
	band            band
	moves           []byte  // for each letter of the text, and each diagonal
	score, deleting []int32 // for each diagonal, at the current letter
}

// fill returns the best cell in which to end with a letter of each string. Passing the whole query earns a bonus.
func (g *grid) fill(query, text []byte, b band, bonus int32) (end corner) {
	width := b.width()
	g.query, g.text, g.band = query, text, b
	g.moves = slices.Grow(g.moves[:0], len(text)*width)[:len(text)*width]
	g.start()
	var best int32
	for j, letter := range text {
		// The first cell of this column has passed so many letters of the query.
		passed := j + 1 + b.lo
		moves, score, deleting := g.moves[j*width:][:width], g.score, g.deleting
		before, inserting := int32(unreachable), int32(unreachable)
		for cell := max(-passed, 0); cell < min(len(query)+1-passed, width); cell++ {
			var move byte
			gap := score[cell+1] - gapOpen
			if deleting[cell+1] > gap {
				gap, move = deleting[cell+1], longerDeletion
			}
			gap -= gapExtend
			if inserting > before-gapOpen {
				move |= longerInsertion
			}
			inserting = max(inserting, before-gapOpen) - gapExtend
			paired, i := score[cell]-mismatchCost, passed+cell
			if i > 0 && query[i-1] == letter {
				paired += mismatchLoss
			}
			total := paired
			if i == len(query) {
				total += bonus
			}
			if total > best {
				best, end = total, corner{i, j + 1}
			}
			before = max(paired, gap, inserting)
			if before > paired {
				move |= byInsertion
				if before == gap {
					move ^= byInsertion | byDeletion
				}
			}
			moves[cell], score[cell], deleting[cell] = move, before, gap
		}
	}
	return end
}

// start sets the scores before the first letter of the text. A last cell stays unreachable.
func (g *grid) start() {
	g.score, g.deleting = g.score[:0], g.deleting[:0]
	for diagonal := g.band.lo; diagonal <= g.band.hi+1; diagonal++ {
		score := int32(unreachable)
		if diagonal == 0 {
			score = 0
		} else if diagonal > 0 && diagonal <= g.band.hi {
			score = int32(-gapOpen - gapExtend*diagonal)
		}
		g.score, g.deleting = append(g.score, score), append(g.deleting, unreachable)
	}
}

// back adds the columns of the best path to a cell, from the last to the first.
func (g *grid) back(s *script, at corner) {
	var within byte // the kind of gap that the path is in
	for at.text > 0 {
		move := g.moves[(at.text-1)*g.band.width()+at.query-at.text-g.band.lo]
		if within == 0 {
			within = move & (byDeletion | byInsertion)
		}
		var longer byte
		switch within {
		case byDeletion:
			s.add(deleted, 1)
			at.text, longer = at.text-1, move&longerDeletion
		case byInsertion:
			s.add(inserted, 1)
			at.query, longer = at.query-1, move&longerInsertion
		default:
			at = g.pair(s, at)
		}
		if longer == 0 {
			within = 0
		}
	}
	s.add(inserted, at.query)
}

// pair adds the column of the two letters before a cell, and returns the cell before those.
func (g *grid) pair(s *script, at corner) corner {
	at = corner{at.query - 1, at.text - 1}
	s.compare(g.query[at.query:][:1], g.text[at.text:][:1])
	return at
}
