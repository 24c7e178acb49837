package ladder

import "github.com/slcp/slcp/internal/csa/psi"

// nearby is the longest shift that is worth a look for a glide. A longer one soon leaves its band.
const nearby = 1 << 12

// glideRounds is how many steps pass between two such looks, where the walks step in rounds.
// Elsewhere than in a gap, few walks take that many. Tests change it.
var glideRounds = 32

// A glide is a lap of one step, taken many times. In a gap, a step only shifts its keys a little within
// their own rung, or at level 0 within their Ψ run.
type glide struct {
	times         uint64
	shift, height uint64 // of one step
	rung          uint64 // that it repeats, or at level 0 the symbol
}

func (g glide) totalShift() uint64  { return g.times * g.shift }
func (g glide) totalHeight() uint64 { return g.times * g.height }

// mayGlide reports whether a step has ended near where it began.
func mayGlide(from, next uint64) bool { return next-from+nearby < 2*nearby }

// glideOf returns the longest glide of consecutive keys of a level that passes at most so many symbols. It may have no steps.
// The keys stay within their band, and none is ever the first of its rung or run, or a marker.
func (l *Ladder) glideOf(level int, keys psi.Range, most uint64) (g glide) {
	var rung [1]uint64
	m, way := l.roomMap(level), newLap(keys.Lo)
	m.find([]uint64{keys.Lo}, rung[:])
	way.narrow(m.around(rung[0], keys.Lo, After))
	if level == 0 {
		next, symbol := way.step(psi.RunAt(l.bwt, keys.Lo), keys.Lo)
		g = glide{shift: next - keys.Lo, height: 1, rung: uint64(symbol)}
	} else {
		g = glide{shift: m.target(rung[0], keys.Lo) - keys.Lo, height: m.height(rung[0]), rung: rung[0]}
	}
	if others := keys.Len() - 1; way.behind > 0 && way.ahead >= others {
		way.narrow(way.behind-1, way.ahead-others)
		g.times = min(way.repeats(keys.Lo+g.shift), most/g.height)
	}
	return g
}

// glideOn takes one key further by up to so many symbols, and returns how many those are.
func (l *Ladder) glideOn(level int, key, most uint64) (next, height uint64) {
	g := l.glideOf(level, psi.Range{Lo: key, Hi: key + 1}, most)
	return key + g.totalShift(), g.totalHeight()
}
