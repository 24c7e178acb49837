package ladder

import (
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/sys/mem"
)

// Corridor follows two suffixes along their common prefix, and can then lead a range of rows
// back along it (back.go), which is backward search in jumps. It belongs to one goroutine.
//
// The two jump only from alike rungs, and then every row between them jumps as well. So the way
// back is exact for those rows. Beyond them it finds only rows that share the prefix, but may miss some.
type Corridor struct {
	bwt    *psi.Vector
	ladder *Ladder // or nil
	Trail

	walk     Walk
	moves    []move  // of the first suffix
	skipping *Cursor // nil until Forks needs it
	lapsFrom uint64  // the steps after which to look for laps
}

// Walk asks for the common prefix of two different rows.
type Walk struct {
	First, Second uint64
	Limit         uint64  // of the length
	Steps         uint64  // after which to give up
	Top           *TopLCP // or nil. With it, the walk may end on the top, and then finds neither Rows nor Symbol.
}

// Trail is what the last walk found.
type Trail struct {
	Length uint64    // that the two share
	GoesOn bool      // they share more than the limit
	Rows   [2]uint64 // theirs after Length letters
	Symbol uint16    // the first of Rows[0]
	Jumped bool      // if not, the way back is exact for all rows

	steps uint64 // which is more than the moves if those had no room
	// If the walk ended on the top, the two got to topAddresses with topLength letters to go.
	topAddresses [2]uint64
	topLength    uint64
	ranksFetched bool
}

// move is a step by Ψ, or a jump.
type move struct {
	from, to uint64
	rung     uint64
	level    uint8
	exits    bool // to is a row, though the level is above 0
	// These are what psi.Vector.Psi gives.
	symbol, before uint16
}

// CorridorMemory is what a Corridor holds for each step that it can lead back.
const CorridorMemory = 32

// NewCorridor returns one that can lead back so many steps. The ladder may be nil.
func NewCorridor(bwt *psi.Vector, l *Ladder, steps int) *Corridor {
	return &Corridor{bwt: bwt, ladder: l, moves: make([]move, 0, steps)}
}

// Follow takes a walk, and reports false if it gave up.
func (c *Corridor) Follow(w Walk) bool {
	c.walk, c.Trail, c.moves = w, Trail{Rows: [2]uint64{w.First, w.Second}}, c.moves[:0]
	var next [2]uint64
	var symbols, before [2]uint16
	c.lapsFrom = firstLapSearch
	c.slide()
	for climbFrom := uint64(0); c.steps <= w.Steps; {
		if c.steps >= c.lapsFrom {
			c.takeLaps()
		}
		if c.ladder != nil && c.Length >= climbFrom && c.mayJump(1) && c.climb() {
			if c.EndedOnTop() {
				return true
			}
			climbFrom = c.Length + c.ladder.Shape.Context // by when the two have mostly parted
		}
		c.bwt.Psi(c.Rows[:], next[:], symbols[:], before[:])
		c.Symbol, c.GoesOn = symbols[0], symbols[0] == symbols[1] && symbols[0] != 0
		if !c.GoesOn || c.Length == w.Limit {
			return true
		}
		c.record(move{from: c.Rows[0], to: next[0], symbol: symbols[0], before: before[0]})
		c.Rows = next
		c.Length++
	}
	return false
}

// firstLapSearch is more moves than most corridors have outside of gaps and tandem repeats.
const firstLapSearch = 128

// slide takes the two through a gap, if they are in one. There is no way back from that.
func (c *Corridor) slide() bool {
	passed := slidePair(c.bwt, &c.Rows, c.walk.Limit-c.Length)
	c.Length += passed
	c.steps += count(passed > 0)
	return passed > 0
}

// takeLaps takes the two through a tandem repeat, if they are in one. There is no way back from that.
// The searches that fail add at most a half to the steps.
func (c *Corridor) takeLaps() {
	if c.slide() {
		c.lapsFrom = c.steps + firstLapSearch
		return
	}
	unit, passed := lapPair(c.bwt, &c.Rows, c.steps/4, c.walk.Limit-c.Length)
	if passed == 0 {
		c.lapsFrom = 2 * c.steps
		return
	}
	c.Length += passed
	c.steps += unit
	c.lapsFrom = c.steps + 2*unit // by when one of them has passed what ended the laps
}

// EndedOnTop reports whether the last walk did.
func (c *Corridor) EndedOnTop() bool { return c.topLength > 0 }

// mayJump keeps jumps a context short of the limit. Rows that part at the limit land
// at different levels from there on, and the way back would miss them.
func (c *Corridor) mayJump(height uint64) bool {
	return c.Length+height+c.ladder.Shape.Context <= c.walk.Limit
}

func (c *Corridor) record(m move) {
	if len(c.moves) < cap(c.moves) {
		c.moves = append(c.moves, m)
	}
	c.steps++
}

// climb has the two jump for as long as they can. It reports whether either was above level 0.
func (c *Corridor) climb() bool {
	l, start := c.ladder, c.steps
	var at [2]uint64
	l.entry.apply(c.Rows[:], at[:])
	if min(at[0], at[1]) >= l.sizes[1] {
		return false
	}
	for level := l.levelOf(at); level > 0 && c.steps < min(c.walk.Steps, c.lapsFrom); {
		if level == l.Shape.top() {
			if c.endOnTop(at) {
				return true
			}
			level--
		}
		m := l.maps[level]
		rungs := m.findPair(at)
		height := m.height(rungs[0])
		if !m.eitherAlike(rungs[0], rungs[1]) || !c.mayJump(height) {
			level--
			continue
		}
		next := [2]uint64{m.target(rungs[0], at[0]), m.target(rungs[1], at[1])}
		c.record(move{from: at[0], to: next[0], rung: rungs[0], level: uint8(level)})
		at, level = next, l.levelOf(next)
		c.Length += height
	}
	if c.steps > start {
		l.exit(at[:])
		c.Rows, c.Jumped = at, true
		last := &c.moves[len(c.moves)-1]
		last.to, last.exits = at[0], true
	}
	return true
}

// endOnTop ends the walk at two addresses of the top, if it has a table that tells what they share.
func (c *Corridor) endOnTop(at [2]uint64) bool {
	if c.walk.Top == nil {
		return false
	}
	common := c.walk.Top.common(at)
	if common == 0 {
		return false
	}
	c.topAddresses, c.topLength = at, min(common, c.walk.Limit-c.Length)
	c.Length += c.topLength
	c.GoesOn, c.Jumped = common > c.topLength, true
	return true
}

// eitherAlike is areAlike for rungs in any order.
func (m *rungMap) eitherAlike(a, b uint64) bool { return m.areAlike(min(a, b), max(a, b)) }

// levelOf returns the highest level that two addresses both have.
func (l *Ladder) levelOf(at [2]uint64) (level int) {
	for level < l.Shape.top() && max(at[0], at[1]) < l.sizes[level+1] {
		level++
	}
	return level
}

// findPair is find for keys that nothing else overlaps. Their directory entries nearly
// tell their rungs, so what is alike is fetched at once too.
func (m *rungMap) findPair(keys [2]uint64) (rungs [2]uint64) {
	a, b := m.directory[keys[0]>>(m.params.shift&63)]>>16, m.directory[keys[1]>>(m.params.shift&63)]>>16
	mem.Prefetch(mem.Cast[uint64](m.alike), []uint64{a / 4, b / 4})
	m.find(keys[:], rungs[:])
	return rungs
}
