// Package ladder is a skip list over Ψ, for collections with long runs. It follows the text
// in jumps, so that the work and the space follow the number of runs R, and not the length n.
//
// Adjacent rows are copies of one locus, and Ψ moves them together. The rows are cut into
// bands, and each band has a level: about one in Ratio^k has level k or more. The markers
// are a band of the top level. A row's address is its rank when the bands are ordered by
// falling level, so the rows of level k or more have the lowest addresses.
//
// Level 0 of the ladder is Ψ. Level k takes each row of level k or more to the next such row
// in the text, and says how many symbols away that is, its height. It is stored as rungs:
// intervals of addresses that go the whole way together. A level has at most R rungs, and a
// few for each band. It has far fewer in practice, since the runs that one variant makes all
// split the same rung. The top level has no rungs, but the text position of each row.
//
// Three facts do the work:
//
//   - A row reaches the next level in about Ratio steps, so it reaches a position in a few
//     tens of steps (climb.go), and skips any distance likewise (skip.go).
//   - A minimal position is the first row of a Ψ run, so the row from which any level jumps
//     over it is the first of its rung. A walk that goes down only there finds all the
//     minimal positions of a text range, and goes down each rung once (survey.go).
//   - Neighbouring rungs that went through the same symbols are stored as alike. Two suffixes
//     in alike rungs have that height in common, and both jump it (match.go). Bands end where a
//     short context changes, so suffixes with a long common prefix are at the same level.
//
// The suffix tree follows one pair in the same way (corridor.go), leads a range of rows back
// along its jumps (back.go), and may keep the LCP values of the top (toplcp.go). The least LCP
// values of many ranges of rows are found together (corridors.go).
//
// Every answer is exact; the choice of bands decides only the number of steps. A long gap or
// an exact tandem repeat can stay off the higher levels for its whole length. A walk there goes
// round in laps, which one division takes all at once (laps.go). Most walks do so in a gap (glide.go),
// and a climb remembers the laps of long units (tracks.go).
// On damage the methods panic as package frame describes.
// docs/format-ladder.md has the bytes.
package ladder
