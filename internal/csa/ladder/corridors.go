package ladder

import "github.com/slcp/slcp/internal/csa/psi"

const (
	// logLen is how many moves Corridors can lead back at a time. No pair is started once half are taken.
	logLen = 32 << 10
	// chanceLength is what most rows of a collection share by chance. Up to there, a pair does not look for a higher level.
	chanceLength = 16
	// CorridorsMemory is the size of a Corridors.
	CorridorsMemory = logLen*48 + 256<<10
)

// A Parting asks where two rows part, and which of the rows between them go on as one of the two, the guide.
type Parting struct {
	Rows [2]uint64 // in rising order

	Found     bool   // if not, the walk was given up
	Length    uint64 // that the two share
	Followers uint64 // how many rows next to the guide share more with it

	width uint64 // the distance of the two, where the way back has got to
	last  int32  // the move that is next on the way back, or -1
	steps uint32
}

// A loggedMove is a move of a guide, in a list for each pair.
type loggedMove struct {
	move
	width   uint64 // of the pair before it
	earlier int32
}

// Corridors is a Corridor for many pairs at once, whose cache misses overlap. It belongs to one goroutine.
// A step by Ψ that keeps the distance of a pair only shifts the rows between them, and needs no way back.
type Corridors struct {
	bwt    *psi.Vector
	ladder *Ladder // or nil

	matcher
	partings  []Parting
	side      Side // of the guide, on which its followers lie
	mostSteps uint32
	log       []loggedMove
}

// NewCorridors returns one that gives a pair up after so many moves. The ladder may be nil.
func NewCorridors(bwt *psi.Vector, l *Ladder, mostSteps uint32) *Corridors {
	return &Corridors{bwt: bwt, ladder: l, mostSteps: mostSteps, log: make([]loggedMove, 0, logLen)}
}

// Follow answers partings. The followers are those on a side of the guide, so After makes the first row the guide.
func (c *Corridors) Follow(partings []Parting, side Side) {
	c.side, c.leaving.len = side, 0
	for level := range c.levels {
		c.levels[level].len = 0 // damage may have ended the last call
	}
	for len(partings) > 0 {
		c.partings, c.log = partings, c.log[:0]
		started := c.forward()
		c.backward(partings[:started])
		partings = partings[started:]
	}
}

// guideOf returns which of two rows or addresses is the guide's.
func (c *Corridors) guideOf(left, right uint64) uint64 {
	if c.side == After {
		return left
	}
	return right
}

// forward walks the first partings to their ends, and returns how many.
func (c *Corridors) forward() (started int) {
	for {
		fullest, underWay := c.fullest()
		switch {
		case started < len(c.partings) && len(c.log) < logLen/2 && c.hasRoom(underWay):
			for end := min(started+pairLanes, len(c.partings)); started < end; started++ {
				rows := c.partings[started].Rows
				c.partings[started] = Parting{Rows: rows, last: -1}
				c.levels[0].push(pair{rows[0], rows[1], 0, uint64(started)}, 1)
			}
		case underWay == 0:
			return started
		case c.leaving.len > c.levels[fullest].len:
			c.leave()
		case fullest == 0:
			c.stepRows()
		default:
			c.jump(fullest)
		}
	}
}

// goesOn counts a move of a pair, and reports whether it may take that.
func (c *Corridors) goesOn(p *Parting) bool {
	p.steps++
	return p.steps <= c.mostSteps && len(c.log) < logLen
}

// record adds a move to the list of a pair. Filling it in place is far quicker than copying one.
func (c *Corridors) record(p *Parting, from, to pair) *loggedMove {
	c.log = c.log[:len(c.log)+1]
	m := &c.log[len(c.log)-1]
	m.from, m.to, m.width = c.guideOf(from.left, from.right), c.guideOf(to.left, to.right), from.right-from.left
	m.earlier, p.last = p.last, int32(len(c.log)-1)
	return m
}

// stepRows takes a batch of pairs a step by Ψ, or ends them.
func (c *Corridors) stepRows() {
	var (
		rows, addresses [lanes]uint64
		symbols, unused [lanes]uint16
		rising          [pairLanes]pair
	)
	here, far, guide, risers := &c.levels[0], uint64(0), c.guideOf(0, 1), uint64(0)
	if c.ladder != nil {
		far = c.ladder.farApart()
	}
	batch := here.pop(&rows)
	c.bwt.Psi(rows[:2*len(batch)], rows[:], symbols[:], unused[:])
	for i, p := range batch {
		parting, symbol, width := &c.partings[p.number], symbols[2*i+int(guide)], p.right-p.left
		if symbols[2*i] != symbols[2*i+1] || symbol == 0 {
			c.part(parting, p, symbol)
			continue
		}
		if !c.goesOn(parting) {
			continue
		}
		next := pair{rows[2*i], rows[2*i+1], p.length + 1, p.number}
		if next.right-next.left != width {
			step := c.record(parting, p, next)
			step.level, step.symbol = 0, symbol
		}
		mayRise := count(next.right-next.left < far) & count(next.length >= chanceLength)
		rising[risers%pairLanes], addresses[2*risers%lanes], addresses[(2*risers+1)%lanes] = next, next.left, next.right
		risers += mayRise
		here.push(next, 1-mayRise)
	}
	if risers == 0 {
		return
	}
	c.ladder.entry.apply(addresses[:2*risers], addresses[:])
	for i, p := range rising[:risers] {
		rises := count(max(addresses[2*i], addresses[2*i+1]) < c.ladder.sizes[1])
		c.levels[1].push(pair{addresses[2*i], addresses[2*i+1], p.length, p.number}, rises)
		here.push(p, 1-rises)
	}
}

// part ends a pair whose rows start with different symbols, or with markers.
func (c *Corridors) part(parting *Parting, p pair, guideSymbol uint16) {
	parting.Found, parting.Length, parting.width = true, p.length, p.right-p.left
	switch {
	case guideSymbol == 0:
	case c.side == After:
		parting.Followers = c.bwt.C(guideSymbol+1) - 1 - p.left
	default:
		parting.Followers = p.right - c.bwt.C(guideSymbol)
	}
}

// jump has each of a batch of pairs jump at a level, or else go down.
func (c *Corridors) jump(level int) {
	var addresses, rungs [lanes]uint64
	m, higher := c.ladder.maps[level], c.ladder.sizeAbove(level)
	batch := c.levels[level].pop(&addresses)
	m.find(addresses[:2*len(batch)], rungs[:])
	m.prefetchAlike(rungs[:2*len(batch)])
	for i, p := range batch {
		left, right, parting := rungs[2*i], rungs[2*i+1], &c.partings[p.number]
		if !m.areAlike(left, right) {
			c.below(level).push(p, 1)
		} else if c.goesOn(parting) {
			next := pair{m.target(left, p.left), m.target(right, p.right), p.length + m.height(right), p.number}
			jump := c.record(parting, p, next)
			jump.level, jump.rung, jump.exits = uint8(level), c.guideOf(left, right), false
			c.levels[level+int(count(max(next.left, next.right) < higher))].push(next, 1)
		}
	}
}

// leave gives rows to a batch of the pairs that have come down to level 0.
func (c *Corridors) leave() {
	var rows [lanes]uint64
	batch := c.leaving.pop(&rows)
	c.ladder.exit(rows[:2*len(batch)])
	for i, p := range batch {
		p.left, p.right = rows[2*i], rows[2*i+1]
		if last := c.partings[p.number].last; last >= 0 && c.log[last].level > 0 && !c.log[last].exits {
			c.log[last].to, c.log[last].exits = c.guideOf(p.left, p.right), true
		}
		c.levels[0].push(p, 1)
	}
}

// backward leads the followers of each parting back to its start, in lanes that take the next one when they are free.
func (c *Corridors) backward(partings []Parting) {
	var (
		room    [lanes]*Parting
		rows    [lanes]uint64
		symbols [lanes]uint16
	)
	for active := room[:0]; len(partings)+len(active) > 0; {
		for ; len(active) < lanes && len(partings) > 0; partings = partings[1:] {
			active = append(active, &partings[0])
		}
		ranked := active[:0]
		for _, p := range active {
			if m := c.backToStep(p); m != nil {
				rows[len(ranked)], symbols[len(ranked)] = c.side.Of(m.to, p.Followers)+count(c.side == After), m.symbol
				ranked = append(ranked, p)
			}
		}
		active = ranked
		c.bwt.RankAll(symbols[:len(active)], rows[:len(active)])
		for i, p := range active {
			m := &c.log[p.last]
			p.Followers = min(p.Followers, c.side.Distance(m.from, rows[i]-count(c.side == After)))
			p.width, p.last = m.width, m.earlier
		}
	}
}

// backToStep leads the followers back over jumps, and returns the step by Ψ that comes next. It returns nil if they need no more.
func (c *Corridors) backToStep(p *Parting) *loggedMove {
	for p.Followers > 0 && p.last >= 0 {
		m := &c.log[p.last]
		if m.level == 0 {
			return m
		}
		if m.width != p.width {
			p.Followers = min(p.Followers, c.ladder.jumpBack(&m.move, c.side, p.Followers))
		}
		p.width, p.last = m.width, m.earlier
	}
	return nil
}
