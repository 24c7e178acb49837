package align

import (
	"slices"

	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/input/alphabet"
)

const (
	bases = 4
	// unknown stands for N in a query, and for what lies beyond its ends. It equals no code of the text.
	unknown = 8
	// padding lets a band pass the end of a query, with its centre as far out as a live cell allows.
	padding = 2 * bandWidth
)

// side is the way in which a branch grows.
type side uint8

const (
	left side = iota
	right
)

// symbolOf gives the symbol that backward search takes for a code. To the right, it searches the other strand.
var symbolOf = [2][8]uint16{left: {1, 2, 3, 4, 5}, right: {4, 3, 2, 1, 5}}

// query is the letters of a query, in the order in which each side meets them.
type query struct {
	length int
	padded [2][]byte
}

func (q *query) set(codes []byte) {
	q.length = len(codes)
	padded := slices.Grow(q.padded[right][:0], len(codes)+2*padding)[:len(codes)+2*padding]
	for i := range padding {
		padded[i], padded[len(padded)-1-i] = unknown, unknown
	}
	for i, code := range codes {
		if code == alphabet.N {
			code = unknown
		}
		padded[padding+i] = code
	}
	q.padded[right], q.padded[left] = padded, append(q.padded[left][:0], padded...)
	slices.Reverse(q.padded[left])
}

// codes returns the letters without their padding.
func (q *query) codes(s side) []byte { return q.padded[s][padding:][:q.length] }

// anchor is a run of matches. Its letters are those of the query.
type anchor struct {
	loose        int32 // how many loose letters come before it
	from, length int32 // in the query
}

// branch is a string of the index that may yet be part of a copy.
type branch struct {
	course
	letters []byte // those outside the anchors, in the order of its side
	anchors []anchor
	column  column // unless it is anchored
}

// course is the part of a branch that a fork can simply copy.
type course struct {
	rows     psi.Range // of the string; on the right side, of its reverse complement
	side     side
	anchored bool
	at       int // how many letters of the query lie behind it, on the diagonal of the last anchor

	good       int // its letters, but for the spare ones
	anchorEnd  int // at, when it came loose
	mismatches int // on that diagonal since then, within the query
	spare      int // how many of its last letters cannot be part of a best alignment

	// These are set when it turns.
	spareLeft int // the same for its first letters
	first     int // no alignment of it starts sooner in the query
}

// fate is what a letter does to a branch.
type fate uint8

const (
	grows fate = iota
	ends
	// redundant is a branch that has come to an earlier seed.
	redundant
)

// next returns the letter of the query that would continue the branch without a gap.
func (b *branch) next(q *query) byte { return q.padded[b.side%2][padding+b.at] }

// take lengthens the string by a letter. The caller sets the rows.
func (b *branch) take(q *query, letter byte, seed int) fate {
	matches := letter == b.next(q)
	switch {
	case !b.anchored:
		return b.takeLoose(q, letter, matches, seed)
	case !matches:
		b.loosen()
		return b.takeLoose(q, letter, matches, seed)
	case b.side == left:
		return redundant
	}
	b.at++
	b.good++
	if b.at == q.length {
		return ends
	}
	return grows
}

// loosen ends the run of matches, if the branch is in one.
func (b *branch) loosen() {
	if !b.anchored {
		return
	}
	if last := &b.anchors[len(b.anchors)-1]; b.side == right {
		last.length = int32(b.at) - last.from
	}
	b.anchored, b.anchorEnd, b.mismatches, b.spare, b.column = false, b.at, 0, 0, afterAnchor
}

func (b *branch) takeLoose(q *query, letter byte, matches bool, seed int) fate {
	best, streak := b.column.advance((*[bandWidth]byte)(q.padded[b.side%2][padding+b.at-centre:]), letter)
	if !matches && b.at < q.length {
		b.mismatches++
	}
	b.letters = append(b.letters, letter)
	b.at++
	b.spare++
	if best >= goodCredit {
		b.good, b.spare = b.good+b.spare, 0
	}
	if int(streak) >= seed && b.anchor(seed) {
		if b.side == left {
			return redundant
		}
		if b.at == q.length {
			return ends
		}
		return grows
	}
	// Letters beyond the end of the query need a gap, which must cost less than the mismatches that it avoids.
	if beyond := b.at + 1 - q.length; fullCredit-int(best) >= b.fatalLoss() || beyond > 0 && gapOpen+beyond*gapExtend >= b.mismatches*mismatchLoss || beyond > centre {
		return ends
	}
	return grows
}

// fatalLoss returns what no stretch of a path may lose. To the right that is at most all that the path can have earned,
// since a better alignment would start after it.
func (b *branch) fatalLoss() int {
	if b.side == left {
		return leftLoss
	}
	return min(b.good*matchScore+2*endBonus, fullCredit)
}

// anchor makes an anchor of the last letters, if they are a seed on the best path.
func (b *branch) anchor(seed int) bool {
	cell := b.column.nearestFull()
	if int(b.column.streak[cell]) < seed {
		return false
	}
	b.anchored, b.at, b.letters = true, b.at+cell-centre, b.letters[:len(b.letters)-seed]
	b.anchors = append(b.anchors, anchor{loose: int32(len(b.letters)), from: int32(b.at - seed)})
	return true
}

// reach bounds how many letters of the query lie behind the end of a loose branch's best alignment.
func (b *branch) reach(q *query) int {
	end := b.at - b.spare
	inserted := min(end-b.anchorEnd+1, centre) // the matches after a gap must repay it
	return min(end+inserted, q.length)
}
